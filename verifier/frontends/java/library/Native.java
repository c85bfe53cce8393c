package java.lang;

/** The intrinsics on which the models stand. `verifier/stdlib/java` implements the native ones. */
final class Native {
    public static native void refuse(String message);
    static native void giveUp(String reason);
    static native void exit(int status);
    /** Text that is not modelled. It can be passed around, but not inspected or observed. */
    public static native String hiddenText();
    static native boolean equal(Object a, Object b);
    static native boolean identical(Object a, Object b);
    static native Class<?> classOf(Object value);
    /** The items that are the constants of an enum, given its `Class` or one of them. */
    static native Object constantsOf(Object type);
    static native boolean isOwnKey(Object value);
    static native boolean hasOwnHash(Object value);
    static native void assumeSteadyKeys();
    static native <T> T copyOf(T value);

    static native Object items();
    static native Object copyOfItems(Object items);
    static native int size(Object items);
    static native Object item(Object items, int index);
    static native void setItem(Object items, int index, Object item);
    static native void addItem(Object items, Object item);
    static native void insertItem(Object items, int index, Object item);
    static native void removeItem(Object items, int index);
    /** The first position of an equal scalar or of the same object, or else -1. */
    static native int find(Object items, Object item);
    static native <T> T arrayLike(T array, int length);
    static native <T> T arrayOfItems(T like, Object items);
    static native boolean isArray(Object value);
    static native boolean haveSamePrimitiveItems(Object a, Object b);
    static native int lengthOf(Object array);
    static native Object load(Object array, int index);
    static native void store(Object array, int index, Object item);

    /** The modes are numbered as `RoundingMode` numbers them. */
    static native integer round(exact value, int mode);
    static native exact powerOfTen(integer exponent);
    static native exact power(exact base, int exponent);
    static native boolean terminates(exact value);
    static native integer leastScale(exact value);
    /** The number of digits before the point, which is negative for small numbers. */
    static native integer magnitude(exact value);
    static native integer gcd(integer a, integer b);
    static native exact printed(double value);
    static native boolean signBit(double value);
    static native long bits(double value, int width);
    static native double function(String name, double value);
    static native double pow(double base, double exponent);

    static native String text(integer value);
    static native String radixText(integer value, int radix);
    static native String doubleText(double value);
    static native String floatText(float value);
    static native String charText(char value);
    static native String decimalText(exact value, integer scale, boolean plain);
    static native boolean isNumeral(String text, String kind);
    static native exact numeral(String text);
    static native integer numeralScale(String text);
    static native double parsed(String text);
    static native int length(String text);
    static native char charAt(String text, int index);
    static native String substring(String text, int start, int end);
    static native int indexOf(String text, String part, int start);
    static native int lastIndexOf(String text, String part);
    static native int compare(String a, String b);
    static native int hash(String text);
    static native boolean contains(String text, String part);
    static native boolean startsWith(String text, String part);
    static native boolean endsWith(String text, String part);
    static native String changed(String text, String how);
    static native String replace(String text, String from, String to);
    static native String repeat(String text, int count);
    static native boolean matches(String text, String pattern);
    static native String replaceAll(String text, String pattern, String to);
    static native Object split(String text, String pattern);
    static native boolean isCharacter(int code, String kind);
    static native char withCase(char letter, boolean upper);
    static native String format(String format, Object[] arguments);
    static native String patterned(String pattern, exact value, boolean isNegative, int mode);

    static Throwable fromInitialiser(Throwable failure) {
        return failure instanceof Error ? failure : new ExceptionInInitializerError(failure);
    }

    public static void close(AutoCloseable resource, Throwable failure) {
        if (resource == null) return;
        if (failure == null) {
            resource.close();
            return;
        }
        try {
            resource.close();
        } catch (Throwable suppressed) {
            failure.addSuppressed(suppressed);
        }
    }

    public static boolean sameField(Object a, Object b) {
        if (isArray(a)) refuse("Comparing array fields in a generated `equals` is not modelled.");
        return java.util.Objects.equals(a, b);
    }

    static void checkIndex(int index, int size) {
        if (index < 0 || index >= size) throw new IndexOutOfBoundsException(hiddenText());
    }

    static integer inRange(integer value, integer half) {
        if (value < -half || value >= half) throw new ArithmeticException(hiddenText());
        return value;
    }

    static integer whole(String text, integer half) {
        if (text == null) throw new NumberFormatException("Cannot parse null string");
        if (!isNumeral(text, "integer") || numeral(text) < -half || numeral(text) >= half) {
            throw new NumberFormatException(hiddenText());
        }
        return (integer) numeral(text);
    }
}
