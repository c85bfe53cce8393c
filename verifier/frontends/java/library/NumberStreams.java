package java.util.stream;

import java.util.*;
import java.util.function.*;

// Each is a stream of boxes.

public final class IntStream {
    private final Stream<Integer> boxes;

    IntStream(Stream<Integer> boxes) { this.boxes = boxes; }
    public static IntStream of(int... items) {
        return new IntStream(IntStream.range(0, items.length).mapToObj(at -> items[at]));
    }
    public static IntStream range(int start, int end) { return between(start, end); }
    public static IntStream rangeClosed(int start, int last) { return between(start, (integer) last + 1); }
    private static IntStream between(integer start, integer end) {
        return new IntStream(new Stream<Integer>(sink -> {
            for (integer at = start; at < end; at++) if (!sink.test((int) at)) return false;
            return true;
        }, () -> end < start ? 0 : (long) (end - start)).knownAsSorted(true));
    }
    public int sum() { return reduce(0, (a, b) -> a + b); }
    public DoubleStream asDoubleStream() { return mapToDouble(x -> x); }
    public OptionalDouble average() {
        List<Integer> all = boxes.toList();
        long total = 0;
        for (int x : all) total += x;
        return new OptionalDouble(Optional.ofNullable(all.isEmpty() ? null : (double) total / all.size()));
    }
    public IntSummaryStatistics summaryStatistics() { return new IntSummaryStatistics(boxes.toList()); }
    public Stream<Integer> boxed() { return boxes.next(); }
    public IntStream filter(IntPredicate test) { return new IntStream(boxes.filter(test::test)); }
    public IntStream map(IntUnaryOperator change) { return new IntStream(boxes.map(change::applyAsInt)); }
    public <R> Stream<R> mapToObj(IntFunction<R> change) { return boxes.map(change::apply); }
    public LongStream mapToLong(IntToLongFunction change) { return boxes.mapToLong(change::applyAsLong); }
    public DoubleStream mapToDouble(IntToDoubleFunction change) { return boxes.mapToDouble(change::applyAsDouble); }
    public IntStream sorted() { return new IntStream(boxes.sorted()); }
    public IntStream distinct() { return new IntStream(boxes.distinct()); }
    public IntStream limit(long most) { return new IntStream(boxes.limit(most)); }
    public IntStream skip(long count) { return new IntStream(boxes.skip(count)); }
    public void forEach(IntConsumer action) { boxes.forEach(action::accept); }
    public long count() { return boxes.count(); }
    public boolean anyMatch(IntPredicate test) { return boxes.anyMatch(test::test); }
    public boolean allMatch(IntPredicate test) { return boxes.allMatch(test::test); }
    public boolean noneMatch(IntPredicate test) { return boxes.noneMatch(test::test); }
    public int reduce(int start, IntBinaryOperator join) { return boxes.reduce(start, join::applyAsInt); }
    public OptionalInt reduce(IntBinaryOperator join) { return new OptionalInt(boxes.reduce(join::applyAsInt)); }
    public OptionalInt min() { return reduce(Math::min); }
    public OptionalInt max() { return reduce(Math::max); }
    public OptionalInt findFirst() { return new OptionalInt(boxes.findFirst()); }
    public int[] toArray() {
        List<Integer> all = boxes.toList();
        int[] array = new int[all.size()];
        for (int at = 0; at < array.length; at++) array[at] = all.get(at);
        return array;
    }
}

public final class LongStream {
    private final Stream<Long> boxes;

    LongStream(Stream<Long> boxes) { this.boxes = boxes; }
    public static LongStream of(long... items) {
        return new LongStream(IntStream.range(0, items.length).mapToObj(at -> items[at]));
    }
    public static LongStream range(long start, long end) { return between(start, end); }
    public static LongStream rangeClosed(long start, long last) { return between(start, (integer) last + 1); }
    private static LongStream between(integer start, integer end) {
        return new LongStream(new Stream<Long>(sink -> {
            for (integer at = start; at < end; at++) if (!sink.test((long) at)) return false;
            return true;
        }, () -> end < start ? 0 : (long) (end - start)).knownAsSorted(true));
    }
    public long sum() { return reduce(0, (a, b) -> a + b); }
    public DoubleStream asDoubleStream() { return mapToDouble(x -> x); }
    public OptionalDouble average() {
        List<Long> all = boxes.toList();
        long total = 0;
        for (long x : all) total += x;
        return new OptionalDouble(Optional.ofNullable(all.isEmpty() ? null : (double) total / all.size()));
    }
    public LongSummaryStatistics summaryStatistics() { return new LongSummaryStatistics(boxes.toList()); }
    public Stream<Long> boxed() { return boxes.next(); }
    public LongStream filter(LongPredicate test) { return new LongStream(boxes.filter(test::test)); }
    public LongStream map(LongUnaryOperator change) { return new LongStream(boxes.map(change::applyAsLong)); }
    public <R> Stream<R> mapToObj(LongFunction<R> change) { return boxes.map(change::apply); }
    public IntStream mapToInt(LongToIntFunction change) { return boxes.mapToInt(change::applyAsInt); }
    public DoubleStream mapToDouble(LongToDoubleFunction change) { return boxes.mapToDouble(change::applyAsDouble); }
    public LongStream sorted() { return new LongStream(boxes.sorted()); }
    public LongStream distinct() { return new LongStream(boxes.distinct()); }
    public LongStream limit(long most) { return new LongStream(boxes.limit(most)); }
    public LongStream skip(long count) { return new LongStream(boxes.skip(count)); }
    public void forEach(LongConsumer action) { boxes.forEach(action::accept); }
    public long count() { return boxes.count(); }
    public boolean anyMatch(LongPredicate test) { return boxes.anyMatch(test::test); }
    public boolean allMatch(LongPredicate test) { return boxes.allMatch(test::test); }
    public boolean noneMatch(LongPredicate test) { return boxes.noneMatch(test::test); }
    public long reduce(long start, LongBinaryOperator join) { return boxes.reduce(start, join::applyAsLong); }
    public OptionalLong reduce(LongBinaryOperator join) { return new OptionalLong(boxes.reduce(join::applyAsLong)); }
    public OptionalLong min() { return reduce(Math::min); }
    public OptionalLong max() { return reduce(Math::max); }
    public OptionalLong findFirst() { return new OptionalLong(boxes.findFirst()); }
    public long[] toArray() {
        List<Long> all = boxes.toList();
        long[] array = new long[all.size()];
        for (int at = 0; at < array.length; at++) array[at] = all.get(at);
        return array;
    }
}

public final class DoubleStream {
    private final Stream<Double> boxes;

    DoubleStream(Stream<Double> boxes) { this.boxes = boxes; }
    public static DoubleStream of(double... items) {
        return new DoubleStream(IntStream.range(0, items.length).mapToObj(at -> items[at]));
    }
    /** Kahan's compensated sum. */
    public double sum() {
        double total = 0, error = 0, plain = 0;
        for (double x : boxes.toList()) {
            double corrected = x - error, next = total + corrected;
            error = next - total - corrected;
            total = next;
            plain += x;
        }
        total -= error;
        return total != total && Double.isInfinite(plain) ? plain : total;
    }
    public OptionalDouble average() {
        List<Double> all = boxes.toList();
        return new OptionalDouble(Optional.ofNullable(all.isEmpty() ? null : new DoubleStream(all.stream()).sum() / all.size()));
    }
    public DoubleSummaryStatistics summaryStatistics() { return new DoubleSummaryStatistics(boxes.toList()); }
    public Stream<Double> boxed() { return boxes.next(); }
    public DoubleStream filter(DoublePredicate test) { return new DoubleStream(boxes.filter(test::test)); }
    public DoubleStream map(DoubleUnaryOperator change) { return new DoubleStream(boxes.map(change::applyAsDouble)); }
    public <R> Stream<R> mapToObj(DoubleFunction<R> change) { return boxes.map(change::apply); }
    public IntStream mapToInt(DoubleToIntFunction change) { return boxes.mapToInt(change::applyAsInt); }
    public LongStream mapToLong(DoubleToLongFunction change) { return boxes.mapToLong(change::applyAsLong); }
    public DoubleStream sorted() { return new DoubleStream(boxes.sorted()); }
    public DoubleStream distinct() { return new DoubleStream(boxes.distinct()); }
    public DoubleStream limit(long most) { return new DoubleStream(boxes.limit(most)); }
    public DoubleStream skip(long count) { return new DoubleStream(boxes.skip(count)); }
    public void forEach(DoubleConsumer action) { boxes.forEach(action::accept); }
    public long count() { return boxes.count(); }
    public boolean anyMatch(DoublePredicate test) { return boxes.anyMatch(test::test); }
    public boolean allMatch(DoublePredicate test) { return boxes.allMatch(test::test); }
    public boolean noneMatch(DoublePredicate test) { return boxes.noneMatch(test::test); }
    public double reduce(double start, DoubleBinaryOperator join) { return boxes.reduce(start, join::applyAsDouble); }
    public OptionalDouble reduce(DoubleBinaryOperator join) { return new OptionalDouble(boxes.reduce(join::applyAsDouble)); }
    public OptionalDouble min() { return reduce(Math::min); }
    public OptionalDouble max() { return reduce(Math::max); }
    public OptionalDouble findFirst() { return new OptionalDouble(boxes.findFirst()); }
    public double[] toArray() {
        List<Double> all = boxes.toList();
        double[] array = new double[all.size()];
        for (int at = 0; at < array.length; at++) array[at] = all.get(at);
        return array;
    }
}
