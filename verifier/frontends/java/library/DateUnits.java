package java.time.temporal;

import java.time.*;
import java.util.function.UnaryOperator;

/** It is no enum here, since some of its constants are left out. */
public record ChronoUnit(int days, int months, int seconds) {
    public static final ChronoUnit DAYS = new ChronoUnit(1, 0, 86400), WEEKS = new ChronoUnit(7, 0, 604800);
    public static final ChronoUnit MONTHS = new ChronoUnit(0, 1, 0), YEARS = new ChronoUnit(0, 12, 0);
    public static final ChronoUnit SECONDS = new ChronoUnit(0, 0, 1), MINUTES = new ChronoUnit(0, 0, 60), HOURS = new ChronoUnit(0, 0, 3600);

    private static void require(boolean fits) { if (!fits) Native.giveUp("a unit that does not fit its date or time is not modelled"); }
    void requireDate() { require(days + months > 0); }
    public long between(LocalDate start, LocalDate end) {
        requireDate();
        return days > 0 ? (end.toEpochDay() - start.toEpochDay()) / days : start.monthsUntil(end) / months;
    }
    public long between(YearMonth start, YearMonth end) { require(months > 0); return between(start.first, end.first); }
    public long between(LocalTime start, LocalTime end) { require(days + months == 0); return (end.second - start.second) / seconds; }
    public long between(LocalDateTime start, LocalDateTime end) {
        if (months == 0) return start.secondsUntil(end) / seconds;
        // A last day that is not complete does not count.
        int direction = Integer.signum(end.date.compareTo(start.date));
        return between(start.date, end.time.compareTo(start.time) == -direction ? end.date.minusDays(direction) : end.date);
    }
}

public final class TemporalAdjuster {
    final UnaryOperator<LocalDate> change;

    TemporalAdjuster(UnaryOperator<LocalDate> change) { this.change = change; }
}

public final class TemporalAdjusters {
    public static TemporalAdjuster firstDayOfMonth() { return new TemporalAdjuster(day -> day.withDayOfMonth(1)); }
    public static TemporalAdjuster lastDayOfMonth() { return new TemporalAdjuster(day -> day.withDayOfMonth(day.lengthOfMonth())); }
    public static TemporalAdjuster firstDayOfNextMonth() { return new TemporalAdjuster(day -> day.withDayOfMonth(1).plusMonths(1)); }
    public static TemporalAdjuster firstDayOfYear() { return new TemporalAdjuster(day -> LocalDate.of(day.year, 1, 1)); }
    public static TemporalAdjuster lastDayOfYear() { return new TemporalAdjuster(day -> LocalDate.of(day.year, 12, 31)); }
    public static TemporalAdjuster nextOrSame(DayOfWeek wanted) {
        int number = wanted.getValue();
        return new TemporalAdjuster(day -> day.plusDays(Math.floorMod(number - day.getDayOfWeek().getValue(), 7)));
    }
    public static TemporalAdjuster previousOrSame(DayOfWeek wanted) {
        int number = wanted.getValue();
        return new TemporalAdjuster(day -> day.minusDays(Math.floorMod(day.getDayOfWeek().getValue() - number, 7)));
    }
}
