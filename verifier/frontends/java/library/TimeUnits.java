package java.util.concurrent;

public enum TimeUnit {
    NANOSECONDS(1L), MICROSECONDS(1000L), MILLISECONDS(1000000L), SECONDS(1000000000L),
    MINUTES(60000000000L), HOURS(3600000000000L), DAYS(86400000000000L);

    private final long nanos;

    TimeUnit(long nanos) { this.nanos = nanos; }
    public long convert(long count, TimeUnit unit) {
        if (unit.nanos <= nanos) return count / (nanos / unit.nanos);
        integer total = (integer) count * (unit.nanos / nanos);
        return total > Long.MAX_VALUE ? Long.MAX_VALUE : total < Long.MIN_VALUE ? Long.MIN_VALUE : (long) total;
    }
    public long toMillis(long count) { return MILLISECONDS.convert(count, this); }
    public long toSeconds(long count) { return SECONDS.convert(count, this); }
    public long toMinutes(long count) { return MINUTES.convert(count, this); }
    public long toHours(long count) { return HOURS.convert(count, this); }
    public long toDays(long count) { return DAYS.convert(count, this); }
}
