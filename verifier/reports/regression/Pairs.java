    // What follows calls the program by reflection, so it can reach private members.

    /** An object that is given by its fields. Without a class, it has the declared one. */
    record Fields(String className, Map<String, Object> values) {}

    static Map<String, Object> named(Object... pairs) {
        Map<String, Object> values = new LinkedHashMap<>();
        for (int at = 0; at < pairs.length; at += 2) values.put((String) pairs[at], pairs[at + 1]);
        return values;
    }

    /** One call of the entry. It loads the program's classes anew, so it has fresh static fields. */
    static final class Run extends ClassLoader {
        final Map<String, Object> names = new HashMap<>();
        final Map<String, List<Object>> arguments = new LinkedHashMap<>();
        final Map<String, ByteArrayOutputStream> printed = new HashMap<>();
        String thrown, typed = "";

        Run() { super(Run.class.getClassLoader()); }

        @Override
        protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            URL file = getResource(name.replace('.', '/') + ".class");
            if (file == null || !PROGRAM.contains(name.split("\\$")[0])) return super.loadClass(name, resolve);
            if (findLoadedClass(name) != null) return findLoadedClass(name);
            try (InputStream stream = file.openStream()) {
                byte[] code = stream.readAllBytes();
                return defineClass(name, code, 0, code.length);
            } catch (IOException failure) {
                throw new ClassNotFoundException(name, failure);
            }
        }

        Run argument(String name, String type, Object value) {
            arguments.put(name, Arrays.asList(type, value));
            return this;
        }

        Run let(String name, Object value) {
            names.put(name, value);
            return this;
        }

        Run typing(String lines) {
            typed = lines;
            return this;
        }

        Run call(String className, String methodName, Map<String, Object> statics, Object receiver) throws Exception {
            InputStream in = System.in;
            PrintStream out = System.out, err = System.err;
            System.setIn(new ByteArrayInputStream(typed.getBytes()));
            System.setOut(recorder("out"));
            System.setErr(recorder("err"));
            try {
                for (var root : statics.entrySet()) {
                    Fields given = (Fields) root.getValue();
                    Class<?> owner = loadClass(given.className());
                    set(owner, null, given.values());
                    names.put(root.getKey(), owner);
                }
                Class<?> owner = loadClass(className);
                Method method = method(owner, methodName);
                Object self = receiver == null ? null : receiver(owner, receiver);
                List<Object> values = new ArrayList<>();
                for (var each : arguments.entrySet()) {
                    values.add(convert(each.getValue().get(1), method.getGenericParameterTypes()[values.size()]));
                    names.put(each.getKey(), values.get(values.size() - 1));
                }
                names.put("this", self);
                try {
                    names.put("result", method.invoke(self, values.toArray()));
                } catch (InvocationTargetException failure) {
                    thrown = failure.getCause().getClass().getName();
                }
                return this;
            } finally {
                System.setIn(in);
                System.setOut(out);
                System.setErr(err);
            }
        }

        /** Keeps apart what each method of the stream writes. */
        PrintStream recorder(String stream) {
            return new PrintStream(new OutputStream() {
                @Override
                public void write(int unit) {
                    String caller = "";
                    for (StackTraceElement frame : new Throwable().getStackTrace()) {
                        if (frame.getClassName().equals("java.io.PrintStream")) caller = frame.getMethodName();
                    }
                    printed.computeIfAbsent("System." + stream + "." + caller, key -> new ByteArrayOutputStream()).write(unit);
                }
            }, true, StandardCharsets.UTF_8);
        }

        Object lines(String sink) {
            return printed.getOrDefault(sink, new ByteArrayOutputStream()).toString(StandardCharsets.UTF_8).lines().toList();
        }

        Method method(Class<?> owner, String name) throws NoSuchMethodException {
            List<Object> types = arguments.values().stream().map(each -> each.get(0)).toList();
            for (Method method : methods(owner, name)) {
                if (types.equals(Arrays.stream(method.getParameterTypes()).map(Class::getSimpleName).toList())) return method;
            }
            throw new NoSuchMethodException(owner.getName() + "." + name + types);
        }

        Object receiver(Class<?> owner, Object given) throws Exception {
            if (!(given instanceof Fields fields) || fields.className() != null) return convert(given, owner);
            for (Constructor<?> constructor : owner.getDeclaredConstructors()) {
                constructor.setAccessible(true);
                if (constructor.getParameterCount() == 0) return set(owner, constructor.newInstance(), fields.values());
            }
            return convert(given, owner);
        }

        Object set(Class<?> owner, Object target, Map<String, Object> values) throws Exception {
            for (var each : values.entrySet()) {
                Field field = field(owner, each.getKey());
                field.set(target, convert(each.getValue(), field.getGenericType()));
            }
            return target;
        }

        Object convert(Object value, Type generic) throws Exception {
            while (generic instanceof WildcardType wildcard) generic = wildcard.getUpperBounds()[0];
            Type[] inner = generic instanceof ParameterizedType given ? given.getActualTypeArguments() : new Type[] {Object.class, Object.class};
            Type raw = generic instanceof ParameterizedType given ? given.getRawType() : generic;
            Class<?> type = raw instanceof Class<?> known ? known : Object.class;
            if (type == Optional.class) return Optional.ofNullable(convert(value, inner[0]));
            if (value instanceof Fields fields) return made(fields.className() == null ? type : loadClass(fields.className()), fields.values());
            if (value instanceof Map<?, ?> entries) {
                Map<Object, Object> map = new HashMap<>();
                for (var each : entries.entrySet()) map.put(convert(each.getKey(), inner[0]), convert(each.getValue(), inner[1]));
                return map;
            }
            if (value instanceof List<?> items && type.isArray()) {
                Object array = Array.newInstance(type.getComponentType(), items.size());
                for (int at = 0; at < items.size(); at++) Array.set(array, at, convert(items.get(at), type.getComponentType()));
                return array;
            }
            if (value instanceof List<?> items) {
                Collection<Object> all = Set.class.isAssignableFrom(type) ? new HashSet<>() : new ArrayList<>();
                for (Object item : items) all.add(convert(item, inner[0]));
                return all;
            }
            if (value instanceof LocalDate day && (type == Date.class || type == LocalDateTime.class)) return convert(day.atStartOfDay(), type);
            if (value instanceof LocalDateTime time) return type == Date.class ? Date.from(time.atZone(ZoneId.systemDefault()).toInstant()) : time.withNano(0);
            if (value != null && type.isEnum()) return field(type, value.toString()).get(null);
            if (value instanceof String text && (type == char.class || type == Character.class)) return text.charAt(0);
            if (!(value instanceof Number number)) return value;
            return switch (type.getSimpleName().toLowerCase(Locale.ROOT)) {
                case "byte" -> (Object) number.byteValue();
                case "short" -> (Object) number.shortValue();
                case "char", "character" -> (Object) (char) number.intValue();
                case "int", "integer" -> (Object) number.intValue();
                case "long" -> (Object) number.longValue();
                case "float" -> (Object) number.floatValue();
                case "double" -> (Object) number.doubleValue();
                case "bigdecimal" -> new BigDecimal(number.toString());
                case "biginteger" -> new BigDecimal(number.toString()).toBigInteger();
                default -> number;
            };
        }

        /** Makes an object without running its constructor, unless it is a record. */
        Object made(Class<?> type, Map<String, Object> values) throws Exception {
            if (!type.isRecord()) {
                Class<?> unsafe = Class.forName("sun.misc.Unsafe");
                Object blank = unsafe.getMethod("allocateInstance", Class.class).invoke(field(unsafe, "theUnsafe").get(null), type);
                return set(type, blank, values);
            }
            List<Object> parts = new ArrayList<>();
            for (RecordComponent part : type.getRecordComponents()) parts.add(convert(values.getOrDefault(part.getName(), values.get(part.getName() + "_")), part.getGenericType()));
            Constructor<?> canonical = type.getDeclaredConstructor(Arrays.stream(type.getRecordComponents()).map(RecordComponent::getType).toArray(Class<?>[]::new));
            canonical.setAccessible(true);
            return canonical.newInstance(parts.toArray());
        }

        /** Calls a method of an object or a class, as a spec's expression does. */
        Object invoke(Object target, String name, Object... given) throws Exception {
            for (Method method : methods(target instanceof Class<?> owner ? owner : target.getClass(), name)) {
                if (method.getParameterCount() != given.length) continue;
                for (int at = 0; at < given.length; at++) given[at] = convert(given[at], method.getGenericParameterTypes()[at]);
                return method.invoke(target, given);
            }
            throw new NoSuchMethodException(name);
        }
    }

    static List<Method> methods(Class<?> owner, String name) {
        List<Method> found = new ArrayList<>();
        for (Class<?> type = owner; type != null; type = type.getSuperclass()) found.addAll(List.of(type.getDeclaredMethods()));
        found.addAll(List.of(owner.getMethods()));
        return found.stream().filter(each -> each.getName().equals(name) && !each.isBridge() && each.trySetAccessible()).toList();
    }

    static Field field(Class<?> owner, String name) throws NoSuchFieldException {
        for (Class<?> type = owner; type != null; type = type.getSuperclass()) {
            for (Field field : type.getDeclaredFields()) if (field.getName().equals(name) && field.trySetAccessible()) return field;
            if (name.startsWith("super_")) return field(type.getSuperclass(), name.substring(6));
        }
        if (name.endsWith("_")) return field(owner, name.substring(0, name.length() - 1));
        throw new NoSuchFieldException(name);
    }

    static Object get(Object target, Object key) throws Exception {
        if (target instanceof Optional<?> box) return get(box.orElse(null), key);
        if (target instanceof Fields fields) return fields.values().get(key);
        if (target instanceof Map<?, ?>) return ((Map<?, ?>) plain(target)).get(plain(key));
        if (key instanceof Number index) {
            List<?> items = (List<?>) plain(target);
            return items.get(index.intValue() < 0 ? items.size() + index.intValue() : index.intValue());
        }
        return target instanceof Class<?> owner ? field(owner, (String) key).get(null) : field(target.getClass(), (String) key).get(target);
    }

    static BigDecimal number(Object value) throws Exception {
        if (value instanceof Date old) return number(LocalDateTime.ofInstant(old.toInstant(), ZoneId.systemDefault()));
        if (value instanceof LocalDate day) return number(day.atStartOfDay());
        if (value instanceof LocalDateTime time) return BigDecimal.valueOf(time.toEpochSecond(ZoneOffset.UTC));
        return value instanceof Boolean truth ? BigDecimal.valueOf(truth ? 1 : 0) : (BigDecimal) plain(value);
    }

    /** A form in which `equals` compares values as a check does: numbers exactly, and objects by their fields. */
    static Object plain(Object value) throws Exception {
        if (value instanceof Optional<?> box) return plain(box.orElse(null));
        if (value instanceof Double || value instanceof Float) {
            double real = ((Number) value).doubleValue();
            return Double.isFinite(real) ? plain(new BigDecimal(real)) : (Object) real;
        }
        if (value instanceof Number) return new BigDecimal(new BigDecimal(value.toString()).stripTrailingZeros().toPlainString());
        if (value instanceof Enum<?> constant) return constant.name();
        if (value instanceof CharSequence || value instanceof Character) return value.toString();
        if (value instanceof Map<?, ?> entries) {
            Map<Object, Object> map = new HashMap<>();
            for (var each : entries.entrySet()) map.put(plain(each.getKey()), plain(each.getValue()));
            return map;
        }
        Collection<Object> all = value instanceof Set ? new HashSet<>() : new ArrayList<>();
        if (value instanceof Collection<?> items) {
            for (Object item : items) all.add(plain(item));
        } else if (value != null && value.getClass().isArray()) {
            for (int at = 0; at < Array.getLength(value); at++) all.add(plain(Array.get(value, at)));
        } else if (value != null && value.getClass().getClassLoader() instanceof Run) {
            all.add(value.getClass().getSimpleName());
            for (Class<?> type = value.getClass(); type.getClassLoader() instanceof Run; type = type.getSuperclass()) {
                for (Field field : type.getDeclaredFields()) {
                    if (!Modifier.isStatic(field.getModifiers())) all.add(plain(field(type, field.getName()).get(value)));
                }
            }
        } else {
            return value;
        }
        return all;
    }
