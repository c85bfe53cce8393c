package java.util.stream;

import java.util.*;
import java.util.function.*;

/** Hands each item to a sink until that returns false. It returns whether it got to the end. */
interface Source<T> { boolean run(Predicate<T> sink); }

/** A sequential stream. Items go through all stages one by one, as they do in Java. */
public final class Stream<T> {
    private final Source<T> source;
    /** The number of items where that is known without running the stages, or else null. */
    private final LongSupplier size;
    /** The collection at the start of the stages, if there is one. */
    private Collection<?> origin;
    private boolean isUsed;
    /** Java does not sort again what it knows to be in natural order, so the stream stays lazy. */
    private boolean isSorted;

    Stream(Source<T> source, LongSupplier size) { this.source = source; this.size = size; }
    Stream<T> knownAsSorted(boolean known) { isSorted = known; return this; }
    static <T> Stream<T> over(Collection<T> items) {
        Stream<T> stream = new Stream<T>(sink -> {
            int before = items.size();
            boolean ends = true;
            for (T item : items) {
                ends = sink.test(item);
                if (items.size() != before) Native.giveUp("this collection is changed while it is iterated");
                if (!ends) break;
            }
            return ends;
        }, () -> items.size());
        stream.origin = items;
        return stream;
    }
    private <R> Stream<R> then(Source<R> stages, LongSupplier count) {
        Stream<R> stream = new Stream<R>(stages, count);
        stream.origin = origin;
        return stream;
    }
    public static <T> Stream<T> concat(Stream<T> a, Stream<T> b) {
        Objects.requireNonNull(a);
        Objects.requireNonNull(b);
        Source<T> first = a.take(), second = b.take();
        Runnable checkFirst = a.unchanged(), checkSecond = b.unchanged();
        return new Stream<T>(sink -> {
            checkFirst.run();
            if (!first.run(sink)) return false;
            checkSecond.run();
            return second.run(sink);
        }, a.size == null || b.size == null ? null : () -> {
            checkFirst.run();
            checkSecond.run();
            return a.size.getAsLong() + b.size.getAsLong();
        });
    }
    /** `concat` looks at the sizes of its collections at once, and at their items later. */
    private Runnable unchanged() {
        int before = origin == null ? 0 : origin.size();
        return () -> { if (origin != null && origin.size() != before) Native.giveUp("this collection is changed while it is iterated"); };
    }
    public static <T> Stream<T> ofNullable(T item) { return Optional.ofNullable(item).stream(); }
    public static <T> Stream<T> of(T... items) { return Arrays.stream(items); }
    public static <T> Stream<T> iterate(T first, UnaryOperator<T> step) {
        Objects.requireNonNull(step);
        return new Stream<T>(sink -> {
            for (T item = first; sink.test(item); ) item = step.apply(item);
            return false;
        }, null);
    }
    public static <T> Stream<T> empty() { return over(new ArrayList<T>()); }
    public Stream<T> takeWhile(Predicate<T> test) {
        Objects.requireNonNull(test);
        Source<T> before = take();
        boolean[] wanted = {true};
        return this.<T>then(sink -> {
            before.run(item -> test.test(item) && (wanted[0] = sink.test(item)));
            return wanted[0];
        }, null).knownAsSorted(isSorted);
    }

    private Source<T> take() {
        if (isUsed) throw new IllegalStateException("stream has already been operated upon or closed");
        isUsed = true;
        return source;
    }
    /** The same items, in a stream that takes the place of this one. */
    Stream<T> next() { return this.<T>then(take(), size).knownAsSorted(isSorted); }
    public Stream<T> peek(Consumer<T> action) {
        Objects.requireNonNull(action);
        return this.<T>map(item -> { action.accept(item); return item; }).knownAsSorted(isSorted);
    }
    public Stream<T> filter(Predicate<T> test) {
        Objects.requireNonNull(test);
        Source<T> before = take();
        return this.<T>then(sink -> before.run(item -> !test.test(item) || sink.test(item)), null).knownAsSorted(isSorted);
    }
    public <R> Stream<R> map(Function<T, R> change) {
        Objects.requireNonNull(change);
        Source<T> before = take();
        return this.<R>then(sink -> before.run(item -> sink.test(change.apply(item))), size);
    }
    public <R> Stream<R> flatMap(Function<T, Stream<R>> change) {
        Objects.requireNonNull(change);
        Source<T> before = take();
        return this.<R>then(sink -> before.run(item -> {
            Stream<R> inner = change.apply(item);
            return inner == null || inner.take().run(sink);
        }), null);
    }
    public IntStream mapToInt(ToIntFunction<T> change) { return new IntStream(map(change::applyAsInt)); }
    public LongStream mapToLong(ToLongFunction<T> change) { return new LongStream(map(change::applyAsLong)); }
    public DoubleStream mapToDouble(ToDoubleFunction<T> change) { return new DoubleStream(map(change::applyAsDouble)); }
    public Stream<T> distinct() {
        Set<T> seen = new LinkedHashSet<>();
        if (!isSorted) return filter(item -> seen.add(item));
        Object[] last = {seen};
        return filter(item -> {
            boolean isNew = last[0] == seen || !Objects.equals(item, last[0]);
            if (isNew) last[0] = item;
            return isNew;
        });
    }
    public Stream<T> sorted() { return isSorted ? next() : sortedBy(null).knownAsSorted(true); }
    public Stream<T> sorted(Comparator<T> order) { return sortedBy(Objects.requireNonNull(order)); }
    private Stream<T> sortedBy(Comparator<T> order) {
        Source<T> before = take();
        return this.<T>then(sink -> {
            List<T> all = new Stream<T>(before, null).listed();
            all.sort(order);
            return over(all).source.run(sink);
        }, size);
    }
    public Stream<T> limit(long most) {
        if (most < 0) throw new IllegalArgumentException("" + most);
        Source<T> before = take();
        long[] left = {most};
        boolean[] wanted = {true};
        return this.<T>then(sink -> {
            if (most == 0) Native.giveUp("`limit(0)` is not modelled");
            before.run(item -> (wanted[0] = sink.test(item)) && --left[0] > 0);
            return wanted[0];
        }, size == null ? null : () -> Math.min(size.getAsLong(), most)).knownAsSorted(isSorted);
    }
    public Stream<T> skip(long count) {
        if (count < 0) throw new IllegalArgumentException("" + count);
        long[] left = {count};
        Source<T> rest = filter(item -> left[0]-- <= 0).source;
        return this.<T>then(rest, size == null ? null : () -> Math.max(size.getAsLong() - count, 0)).knownAsSorted(isSorted);
    }

    public void forEach(Consumer<T> action) {
        Objects.requireNonNull(action);
        take().run(item -> { action.accept(item); return true; });
    }
    private List<T> listed() {
        List<T> all = new ArrayList<>();
        take().run(item -> all.add(item));
        return all;
    }
    public List<T> toList() { return Collections.unmodifiableList(listed()); }
    public Object[] toArray() { return listed().toArray(); }
    public <A> A[] toArray(IntFunction<A[]> make) { List<T> all = listed(); return all.toArray(make.apply(all.size())); }
    public long count() {
        if (size == null) return mapToLong(item -> 1).sum();
        take();
        return size.getAsLong();
    }
    public boolean anyMatch(Predicate<T> test) { return !allMatch(test.negate()); }
    public boolean noneMatch(Predicate<T> test) { return allMatch(test.negate()); }
    public boolean allMatch(Predicate<T> test) { Objects.requireNonNull(test); return take().run(test); }
    public Optional<T> findAny() { return findFirst(); }
    public <U> U reduce(U start, BiFunction<U, T, U> add, BinaryOperator<U> join) {
        Objects.requireNonNull(add);
        Objects.requireNonNull(join);
        Object[] total = {start};
        forEach(item -> total[0] = add.apply((U) total[0], item));
        return (U) total[0];
    }
    public Optional<T> findFirst() {
        Object[] found = {null};
        take().run(item -> { found[0] = Objects.requireNonNull(item); return false; });
        return Optional.ofNullable((T) found[0]);
    }
    public T reduce(T start, BinaryOperator<T> join) {
        Objects.requireNonNull(join);
        Object[] total = {start};
        forEach(item -> total[0] = join.apply((T) total[0], item));
        return (T) total[0];
    }
    public Optional<T> reduce(BinaryOperator<T> join) {
        Objects.requireNonNull(join);
        boolean[] seen = {false};
        T total = reduce(null, (sum, item) -> {
            T next = seen[0] ? join.apply(sum, item) : item;
            seen[0] = true;
            return next;
        });
        return Optional.ofNullable(seen[0] ? Objects.requireNonNull(total) : null);
    }
    public Optional<T> min(Comparator<T> order) { Objects.requireNonNull(order); return reduce((a, b) -> order.compare(a, b) <= 0 ? a : b); }
    public Optional<T> max(Comparator<T> order) { Objects.requireNonNull(order); return reduce((a, b) -> order.compare(a, b) >= 0 ? a : b); }
    public <R, A> R collect(Collector<T, A, R> collector) {
        A state = collector.start.get();
        forEach(item -> collector.add.accept(state, item));
        return collector.finish.apply(state);
    }
}

public final class Collector<T, A, R> {
    final Supplier<A> start;
    final BiConsumer<A, T> add;
    final Function<A, R> finish;

    Collector(Supplier<A> start, BiConsumer<A, T> add, Function<A, R> finish) { this.start = start; this.add = add; this.finish = finish; }
}

public final class Collectors {
    /** Keeps a value of each item, and makes the result from the list of them. */
    private static <T, U, R> Collector<T, ?, R> gathering(Function<T, U> view, Function<List<U>, R> finish) {
        return new Collector<T, List<U>, R>(() -> new ArrayList<U>(), (all, item) -> all.add(view.apply(item)), finish);
    }
    public static <T> Collector<T, ?, List<T>> toList() { return Collectors.<T, T, List<T>>gathering(item -> item, all -> all); }
    public static <T> Collector<T, ?, List<T>> toUnmodifiableList() { return Collectors.<T, T, List<T>>gathering(item -> item, all -> List.copyOf(all)); }
    public static <T> Collector<T, ?, Long> summingLong(ToLongFunction<T> view) {
        return Collectors.<T, Long, Long>gathering(item -> view.applyAsLong(item), all -> new LongStream(all.stream()).sum());
    }
    public static <T> Collector<T, ?, Double> averagingInt(ToIntFunction<T> view) {
        return Collectors.<T, Integer, Double>gathering(item -> view.applyAsInt(item), all -> new IntStream(all.stream()).average().orElse(0));
    }
    public static <T> Collector<T, ?, Double> averagingDouble(ToDoubleFunction<T> view) {
        return Collectors.<T, Double, Double>gathering(item -> view.applyAsDouble(item), all -> new DoubleStream(all.stream()).average().orElse(0));
    }
    public static <T> Collector<T, ?, T> reducing(T start, BinaryOperator<T> join) { return Collectors.<T, T>reducing(start, item -> item, join); }
    public static <T, U> Collector<T, ?, U> reducing(U start, Function<T, U> view, BinaryOperator<U> join) {
        return new Collector<T, Object[], U>(() -> new Object[] {start}, (total, item) -> total[0] = join.apply((U) total[0], view.apply(item)), total -> (U) total[0]);
    }
    public static <T> Collector<T, ?, Map<Boolean, List<T>>> partitioningBy(Predicate<T> test) {
        return new Collector<T, Map<Boolean, List<T>>, Map<Boolean, List<T>>>(() -> {
            Map<Boolean, List<T>> halves = new LinkedHashMap<>();
            halves.put(false, new ArrayList<T>());
            halves.put(true, new ArrayList<T>());
            return halves;
        }, (halves, item) -> halves.get(test.test(item)).add(item), halves -> Collections.unmodifiableMap(halves));
    }
    public static <T, A, D> Collector<T, ?, Map<Boolean, D>> partitioningBy(Predicate<T> test, Collector<T, A, D> each) {
        return new Collector<T, Object[], Map<Boolean, D>>(() -> {
            Object accepted = each.start.get();
            return new Object[] {each.start.get(), accepted};
        }, (halves, item) -> each.add.accept((A) halves[test.test(item) ? 1 : 0], item), halves -> {
            Map<Boolean, D> map = new LinkedHashMap<>();
            D accepted = each.finish.apply((A) halves[1]);
            map.put(false, each.finish.apply((A) halves[0]));
            map.put(true, accepted);
            return Collections.unmodifiableMap(map);
        });
    }
    public static <T, A, R, S> Collector<T, A, S> collectingAndThen(Collector<T, A, R> first, Function<R, S> then) {
        Objects.requireNonNull(then);
        return new Collector<T, A, S>(first.start, first.add, state -> then.apply(first.finish.apply(state)));
    }
    private static <T> Collector<T, ?, Optional<T>> choosing(Comparator<T> order, int sign) {
        Objects.requireNonNull(order);
        return new Collector<T, List<T>, Optional<T>>(() -> new ArrayList<T>(), (best, item) -> {
            if (best.isEmpty()) best.add(item);
            else if (Integer.signum(order.compare(best.get(0), item)) == -sign) best.set(0, item);
        }, best -> Optional.ofNullable(best.isEmpty() ? null : best.get(0)));
    }
    public static <T> Collector<T, ?, Optional<T>> maxBy(Comparator<T> order) { return choosing(order, 1); }
    public static <T> Collector<T, ?, Optional<T>> minBy(Comparator<T> order) { return choosing(order, -1); }
    public static <T, K, V, M extends Map<K, V>> Collector<T, ?, M> toMap(Function<T, K> key, Function<T, V> value, BinaryOperator<V> join, Supplier<M> make) {
        return new Collector<T, M, M>(make, (map, item) -> map.merge(key.apply(item), value.apply(item), join), map -> map);
    }
    public static <T, K, D, A, M extends Map<K, D>> Collector<T, ?, M> groupingBy(Function<T, K> key, Supplier<M> make, Collector<T, A, D> each) {
        return new Collector<T, Map<K, Object>, M>(() -> (Map<K, Object>) make.get(), (map, item) -> {
            K group = Objects.requireNonNull(key.apply(item), "element cannot be mapped to a null key");
            each.add.accept((A) map.computeIfAbsent(group, unused -> each.start.get()), item);
        }, map -> {
            List<Object> states = ListMap.behind(map).values;
            for (int at = 0; at < states.size(); at++) states.set(at, each.finish.apply((A) states.get(at)));
            return (M) map;
        });
    }
    public static <T> Collector<T, ?, Set<T>> toSet() { return Collectors.<T, Set<T>>toCollection(() -> new HashSet<T>()); }
    public static <T, C extends Collection<T>> Collector<T, ?, C> toCollection(Supplier<C> make) {
        return new Collector<T, C, C>(make, (all, item) -> all.add(item), all -> all);
    }
    public static Collector<CharSequence, ?, String> joining() { return joining(""); }
    public static Collector<CharSequence, ?, String> joining(CharSequence between) { return joining(between, "", ""); }
    public static Collector<CharSequence, ?, String> joining(CharSequence between, CharSequence first, CharSequence last) {
        return Collectors.<CharSequence, CharSequence, String>gathering(item -> "" + item, all -> first.toString() + String.join(between, all) + last.toString());
    }
    public static <T> Collector<T, ?, IntSummaryStatistics> summarizingInt(ToIntFunction<T> view) {
        return Collectors.<T, Integer, IntSummaryStatistics>gathering(item -> view.applyAsInt(item), all -> new IntSummaryStatistics(all));
    }
    public static <T> Collector<T, ?, LongSummaryStatistics> summarizingLong(ToLongFunction<T> view) {
        return Collectors.<T, Long, LongSummaryStatistics>gathering(item -> view.applyAsLong(item), all -> new LongSummaryStatistics(all));
    }
    public static <T> Collector<T, ?, DoubleSummaryStatistics> summarizingDouble(ToDoubleFunction<T> view) {
        return Collectors.<T, Double, DoubleSummaryStatistics>gathering(item -> view.applyAsDouble(item), all -> new DoubleSummaryStatistics(all));
    }
    public static <T> Collector<T, ?, Long> counting() { return Collectors.<T, T, Long>gathering(item -> item, all -> (long) all.size()); }
    public static <T> Collector<T, ?, Integer> summingInt(ToIntFunction<T> view) {
        return Collectors.<T, Integer, Integer>gathering(item -> view.applyAsInt(item), all -> new IntStream(all.stream()).sum());
    }
    public static <T> Collector<T, ?, Double> summingDouble(ToDoubleFunction<T> view) {
        return Collectors.<T, Double, Double>gathering(item -> view.applyAsDouble(item), all -> new DoubleStream(all.stream()).sum());
    }
    public static <T, U, A, R> Collector<T, ?, R> mapping(Function<T, U> view, Collector<U, A, R> next) {
        return new Collector<T, A, R>(next.start, (state, item) -> next.add.accept(state, view.apply(item)), next.finish);
    }
    public static <T, K, V> Collector<T, ?, Map<K, V>> toMap(Function<T, K> key, Function<T, V> value) {
        return new Collector<T, Map<K, V>, Map<K, V>>(() -> new HashMap<K, V>(), (map, item) -> {
            if (map.putIfAbsent(key.apply(item), Objects.requireNonNull(value.apply(item))) != null) throw new IllegalStateException(Native.hiddenText());
        }, map -> map);
    }
    public static <T, K, V> Collector<T, ?, Map<K, V>> toMap(Function<T, K> key, Function<T, V> value, BinaryOperator<V> join) {
        return new Collector<T, Map<K, V>, Map<K, V>>(() -> new HashMap<K, V>(), (map, item) -> map.merge(key.apply(item), value.apply(item), join), map -> map);
    }
    public static <T, K> Collector<T, ?, Map<K, List<T>>> groupingBy(Function<T, K> key) { return groupingBy(key, Collectors.<T>toList()); }
    public static <T, K, A, D> Collector<T, ?, Map<K, D>> groupingBy(Function<T, K> key, Collector<T, A, D> each) {
        return Collectors.<T, K, D, A, Map<K, D>>groupingBy(key, () -> new HashMap<K, D>(), each);
    }
}
