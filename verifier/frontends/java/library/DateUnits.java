package java.time.temporal;

import java.time.LocalDate;

/** Only the units of dates. It is no enum here, since its other constants are left out. */
public record ChronoUnit(int days, int months) {
    public static final ChronoUnit DAYS = new ChronoUnit(1, 0), WEEKS = new ChronoUnit(7, 0);
    public static final ChronoUnit MONTHS = new ChronoUnit(0, 1), YEARS = new ChronoUnit(0, 12);

    public long between(LocalDate start, LocalDate end) {
        return days > 0 ? (end.toEpochDay() - start.toEpochDay()) / days : start.monthsUntil(end) / months;
    }
}
