package java.util;

import java.util.stream.*;

public final class IntSummaryStatistics {
    private final List<Integer> all;

    IntSummaryStatistics(List<Integer> all) { this.all = all; }
    private IntStream items() { return new IntStream(all.stream()); }
    public long getCount() { return all.size(); }
    public long getSum() { return items().mapToLong(x -> x).sum(); }
    public int getMin() { return items().min().orElse(Integer.MAX_VALUE); }
    public int getMax() { return items().max().orElse(Integer.MIN_VALUE); }
    public double getAverage() { return items().average().orElse(0); }
    public native String toString();
}

public final class LongSummaryStatistics {
    private final List<Long> all;

    LongSummaryStatistics(List<Long> all) { this.all = all; }
    private LongStream items() { return new LongStream(all.stream()); }
    public long getCount() { return all.size(); }
    public long getSum() { return items().sum(); }
    public long getMin() { return items().min().orElse(Long.MAX_VALUE); }
    public long getMax() { return items().max().orElse(Long.MIN_VALUE); }
    public double getAverage() { return items().average().orElse(0); }
    public native String toString();
}

public final class DoubleSummaryStatistics {
    private final List<Double> all;

    DoubleSummaryStatistics(List<Double> all) { this.all = all; }
    private DoubleStream items() { return new DoubleStream(all.stream()); }
    public long getCount() { return all.size(); }
    public double getSum() { return items().sum(); }
    public double getMin() { return items().min().orElse(Double.POSITIVE_INFINITY); }
    public double getMax() { return items().max().orElse(Double.NEGATIVE_INFINITY); }
    public double getAverage() { return items().average().orElse(0); }
    public native String toString();
}
