package java.time;

// Times and durations are whole seconds. Nothing here can make a fraction of one.

public record LocalTime(int second) implements Comparable<LocalTime>, java.io.Serializable {
    public static final LocalTime MIN = new LocalTime(0), MIDNIGHT = MIN, NOON = new LocalTime(43200);
    public static LocalTime now() { return LocalDateTime.now().time; }
    public static LocalTime of(int hour, int minute) { return of(hour, minute, 0); }
    public static LocalTime of(int hour, int minute, int second) {
        if (hour < 0 || hour > 23 || minute < 0 || minute > 59 || second < 0 || second > 59) throw new DateTimeException(Native.hiddenText());
        return new LocalTime(hour * 3600 + minute * 60 + second);
    }
    private LocalTime after(integer seconds) { return new LocalTime((int) ((second + seconds) % 86400)); }
    public int getHour() { return second / 3600; }
    public int getMinute() { return second / 60 % 60; }
    public int getSecond() { return second % 60; }
    public int toSecondOfDay() { return second; }
    public LocalTime plusHours(long count) { return after((integer) count * 3600); }
    public LocalTime plusMinutes(long count) { return after((integer) count * 60); }
    public LocalTime minusHours(long count) { return after((integer) count * -3600); }
    public LocalTime minusMinutes(long count) { return after((integer) count * -60); }
    public LocalTime plus(Duration time) { return after(time.seconds); }
    public LocalDateTime atDate(LocalDate date) { return LocalDateTime.of(date, this); }
    public boolean isBefore(LocalTime other) { return second < other.second; }
    public boolean isAfter(LocalTime other) { return second > other.second; }
    public int compareTo(LocalTime other) { return Integer.compare(second, other.second); }
    public String toString() {
        String text = Native.format("%02d:%02d", new Object[] {getHour(), getMinute()});
        return getSecond() == 0 ? text : text + Native.format(":%02d", new Object[] {getSecond()});
    }
}

public record LocalDateTime(LocalDate date, LocalTime time) implements Comparable<LocalDateTime>, java.io.Serializable {
    public static native LocalDateTime now();
    public static LocalDateTime of(LocalDate date, LocalTime time) {
        return new LocalDateTime(java.util.Objects.requireNonNull(date, "date"), java.util.Objects.requireNonNull(time, "time"));
    }
    public static LocalDateTime of(int year, int month, int day, int hour, int minute) { return of(year, month, day, hour, minute, 0); }
    public static LocalDateTime of(int year, int month, int day, int hour, int minute, int second) {
        return new LocalDateTime(LocalDate.of(year, month, day), LocalTime.of(hour, minute, second));
    }
    private LocalDateTime after(integer seconds) {
        integer total = time.second + seconds;
        return new LocalDateTime(date.plusDays((long) (total / 86400)), new LocalTime((int) (total % 86400)));
    }
    long secondsUntil(LocalDateTime end) { return (end.date.toEpochDay() - date.toEpochDay()) * 86400 + end.time.second - time.second; }
    public LocalDate toLocalDate() { return date; }
    public LocalTime toLocalTime() { return time; }
    public int getYear() { return date.getYear(); }
    public int getMonthValue() { return date.getMonthValue(); }
    public Month getMonth() { return date.getMonth(); }
    public int getDayOfMonth() { return date.getDayOfMonth(); }
    public DayOfWeek getDayOfWeek() { return date.getDayOfWeek(); }
    public int getHour() { return time.getHour(); }
    public int getMinute() { return time.getMinute(); }
    public int getSecond() { return time.getSecond(); }
    public LocalDateTime plusYears(long count) { return new LocalDateTime(date.plusYears(count), time); }
    public LocalDateTime plusMonths(long count) { return new LocalDateTime(date.plusMonths(count), time); }
    public LocalDateTime plusDays(long count) { return new LocalDateTime(date.plusDays(count), time); }
    public LocalDateTime plusHours(long count) { return after((integer) count * 3600); }
    public LocalDateTime plusMinutes(long count) { return after((integer) count * 60); }
    public LocalDateTime plus(Duration length) { return after(length.seconds); }
    public LocalDateTime minusYears(long count) { return new LocalDateTime(date.minusYears(count), time); }
    public LocalDateTime minusMonths(long count) { return new LocalDateTime(date.minusMonths(count), time); }
    public LocalDateTime minusDays(long count) { return new LocalDateTime(date.minusDays(count), time); }
    public LocalDateTime minusHours(long count) { return after((integer) count * -3600); }
    public LocalDateTime minusMinutes(long count) { return after((integer) count * -60); }
    public boolean isBefore(LocalDateTime other) { return compareTo(other) < 0; }
    public boolean isAfter(LocalDateTime other) { return compareTo(other) > 0; }
    public boolean isEqual(LocalDateTime other) { return compareTo(other) == 0; }
    public int compareTo(LocalDateTime other) {
        int days = date.compareTo(other.date);
        return days != 0 ? days : time.compareTo(other.time);
    }
    public boolean equals(Object other) { return other instanceof LocalDateTime that && isEqual(that); }
    public String toString() { return date + "T" + time; }
}

public record Duration(long seconds) implements Comparable<Duration>, java.io.Serializable {
    public static final Duration ZERO = new Duration(0);
    public static Duration ofSeconds(long count) { return new Duration(count); }
    public static Duration ofMinutes(long count) { return new Duration(Math.multiplyExact(count, 60L)); }
    public static Duration ofHours(long count) { return new Duration(Math.multiplyExact(count, 3600L)); }
    public static Duration ofDays(long count) { return new Duration(Math.multiplyExact(count, 86400L)); }
    public static Duration between(LocalTime start, LocalTime end) { return new Duration(end.second - start.second); }
    public static Duration between(LocalDateTime start, LocalDateTime end) { return new Duration(start.secondsUntil(end)); }
    public Duration plus(Duration other) { return new Duration(Math.addExact(seconds, other.seconds)); }
    public Duration minus(Duration other) { return new Duration(Math.subtractExact(seconds, other.seconds)); }
    public Duration abs() { return seconds < 0 ? ZERO.minus(this) : this; }
    public long getSeconds() { return seconds; }
    public long toSeconds() { return seconds; }
    public long toMinutes() { return seconds / 60; }
    public long toHours() { return seconds / 3600; }
    public long toDays() { return seconds / 86400; }
    public boolean isNegative() { return seconds < 0; }
    public boolean isZero() { return seconds == 0; }
    public int compareTo(Duration other) { return Long.compare(seconds, other.seconds); }
}

// These serve only to pass between a `Date` and a local date, in the default time zone.

public record Instant(java.util.Date date) {
    public long toEpochMilli() { return date.getTime(); }
    public ZonedDateTime atZone(ZoneId zone) { java.util.Objects.requireNonNull(zone, "zone"); return new ZonedDateTime(date); }
    public native boolean equals(Object other);
}

public record ZoneId(int offset) {
    @Assumes("zone") public static ZoneId systemDefault() { return new ZoneId(0); }
}

public record ZonedDateTime(java.util.Date date) {
    public LocalDate toLocalDate() { return date.day; }
    public Instant toInstant() { return new Instant(date); }
    public native boolean equals(Object other);
}
