package java.time;

public class DateTimeException extends RuntimeException {
    public DateTimeException(String message) { super(message); }
}

public enum DayOfWeek {
    MONDAY, TUESDAY, WEDNESDAY, THURSDAY, FRIDAY, SATURDAY, SUNDAY;

    public static DayOfWeek of(int day) {
        if (day < 1 || day > 7) throw new DateTimeException(Native.hiddenText());
        return values()[day - 1];
    }
    public int getValue() { return ordinal() + 1; }
}

public enum Month {
    JANUARY, FEBRUARY, MARCH, APRIL, MAY, JUNE, JULY, AUGUST, SEPTEMBER, OCTOBER, NOVEMBER, DECEMBER;

    public static Month of(int month) { return values()[LocalDate.of(2000, month, 1).month - 1]; }
    public int length(boolean isLeapYear) { return LocalDate.of(isLeapYear ? 2000 : 2001, this, 1).lengthOfMonth(); }
    public int getValue() { return ordinal() + 1; }
}

public record LocalDate(int year, int month, int day) implements Comparable<LocalDate>, java.io.Serializable {
    public static native LocalDate now();
    public static LocalDate of(int year, Month month, int day) { return of(year, month.getValue(), day); }
    public static LocalDate of(int year, int month, int day) {
        if (month < 1 || month > 12 || day < 1 || day > length(year, month)) throw new DateTimeException(Native.hiddenText());
        return new LocalDate(checked(year), month, day);
    }
    public static LocalDate parse(CharSequence given) {
        String text = given.toString();
        if (!text.matches("[0-9]{4}-[0-9]{2}-[0-9]{2}")) {
            if (text.startsWith("+") || text.startsWith("-")) Native.giveUp("a year with a sign is not modelled");
            throw new java.time.format.DateTimeParseException();
        }
        try {
            return of(Integer.parseInt(text.substring(0, 4)), Integer.parseInt(text.substring(5, 7)), Integer.parseInt(text.substring(8)));
        } catch (DateTimeException invalid) {
            throw new java.time.format.DateTimeParseException();
        }
    }
    public static LocalDate parse(CharSequence text, java.time.format.DateTimeFormatter format) { return format.date(text.toString()); }
    public String format(java.time.format.DateTimeFormatter format) { return format.format(this); }
    public static LocalDate ofYearDay(int year, int day) {
        if (day < 1 || day > of(year, 1, 1).lengthOfYear()) throw new DateTimeException(Native.hiddenText());
        return of(year, 1, 1).plusDays(day - 1);
    }
    public static LocalDate ofEpochDay(long days) { return fromDays(days); }

    private static int checked(integer year) {
        if (year < -999999999 || year > 999999999) throw new DateTimeException(Native.hiddenText());
        return (int) year;
    }
    private static boolean isLeap(integer year) { return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0); }
    private static int length(integer year, int month) {
        return month == 2 ? (isLeap(year) ? 29 : 28) : month == 4 || month == 6 || month == 9 || month == 11 ? 30 : 31;
    }
    private static LocalDate clamped(integer year, int month, int day) {
        return new LocalDate(checked(year), month, Math.min(day, length(year, month)));
    }
    // Years are counted from March here, so that a leap day comes last.
    private static integer daysBefore(integer year) { return 365 * year + year / 4 - year / 100 + year / 400; }
    private static LocalDate fromDays(integer epochDay) {
        if (epochDay < Long.MIN_VALUE || epochDay > Long.MAX_VALUE) throw new ArithmeticException("long overflow");
        integer days = epochDay + 719468, year = (400 * days + 591) / 146097;
        if (days < daysBefore(year)) year--;
        integer inYear = days - daysBefore(year), months = (5 * inYear + 2) / 153;
        int day = (int) (inYear - (153 * months + 2) / 5 + 1);
        return new LocalDate(checked(months < 10 ? year : year + 1), (int) (months < 10 ? months + 3 : months - 9), day);
    }
    public long toEpochDay() {
        integer months = month > 2 ? month - 3 : month + 9;
        return (long) (daysBefore(month > 2 ? year : year - 1) + (153 * months + 2) / 5 + day - 719469);
    }
    integer months() { return (integer) year * 12 + month - 1; }
    private integer position() { return months() * 32 + day; }

    public int getYear() { return year; }
    public int getMonthValue() { return month; }
    public Month getMonth() { return Month.values()[month - 1]; }
    public int getDayOfMonth() { return day; }
    public int getDayOfYear() { return (int) (toEpochDay() - new LocalDate(year, 1, 1).toEpochDay()) + 1; }
    public DayOfWeek getDayOfWeek() { return DayOfWeek.values()[Math.floorMod(toEpochDay() + 3, 7)]; }
    public boolean isLeapYear() { return isLeap(year); }
    public int lengthOfMonth() { return length(year, month); }
    public int lengthOfYear() { return isLeap(year) ? 366 : 365; }
    public LocalDate withDayOfMonth(int other) { return of(year, month, other); }
    public LocalDate withDayOfYear(int other) { return ofYearDay(year, other); }
    public LocalDate with(java.time.temporal.TemporalAdjuster adjuster) { return adjuster.change.apply(this); }
    public LocalDateTime atStartOfDay() { return atTime(0, 0); }
    public ZonedDateTime atStartOfDay(ZoneId zone) {
        if (year < -99999 || year > 99999) Native.giveUp("an instant in this year is not modelled");
        return new Instant(new java.util.Date(this, 0)).atZone(zone);
    }
    public LocalDateTime atTime(int hour, int minute) { return atTime(LocalTime.of(hour, minute)); }
    public LocalDateTime atTime(LocalTime time) { return LocalDateTime.of(this, time); }
    public java.util.stream.Stream<LocalDate> datesUntil(LocalDate end) {
        if (end.isBefore(this)) throw new IllegalArgumentException(Native.hiddenText());
        return java.util.stream.LongStream.range(toEpochDay(), end.toEpochDay()).mapToObj(days -> ofEpochDay(days));
    }
    public LocalDate withMonth(int other) { return clamped(year, of(year, other, 1).month, day); }
    public LocalDate withYear(int other) { return clamped(other, month, day); }
    public LocalDate plusDays(long days) { return fromDays((integer) toEpochDay() + days); }
    public LocalDate plusWeeks(long weeks) { return plusDays(Math.multiplyExact(weeks, 7L)); }
    public LocalDate plusMonths(long count) { return atMonth(months() + count); }
    public LocalDate plusYears(long count) { return clamped((integer) year + count, month, day); }
    public LocalDate minusDays(long days) { return days == Long.MIN_VALUE ? plusDays(Long.MAX_VALUE) : plusDays(-days); }
    public LocalDate minusWeeks(long weeks) { return minusDays(Math.multiplyExact(weeks, 7L)); }
    public LocalDate minusMonths(long count) { return atMonth(months() - count); }
    public LocalDate minusYears(long count) { return clamped((integer) year - count, month, day); }
    public LocalDate plus(Period period) { return plusMonths(period.toTotalMonths()).plusDays(period.days); }
    public LocalDate plus(long count, java.time.temporal.ChronoUnit unit) {
        unit.requireDate();
        return unit.months == 12 ? plusYears(count) : unit.months == 1 ? plusMonths(count) : unit.days == 7 ? plusWeeks(count) : plusDays(count);
    }
    public LocalDate minus(long count, java.time.temporal.ChronoUnit unit) {
        unit.requireDate();
        return unit.months == 12 ? minusYears(count) : unit.months == 1 ? minusMonths(count) : unit.days == 7 ? minusWeeks(count) : minusDays(count);
    }
    public LocalDate minus(Period period) { return minusMonths(period.toTotalMonths()).minusDays(period.days); }
    private LocalDate atMonth(integer months) { return clamped(months / 12, (int) (months % 12) + 1, day); }
    public boolean isBefore(LocalDate other) { return position() < other.position(); }
    public boolean isAfter(LocalDate other) { return position() > other.position(); }
    public boolean isEqual(LocalDate other) { return position() == other.position(); }
    public int compareTo(LocalDate other) {
        return year != other.year ? year - other.year : month != other.month ? month - other.month : day - other.day;
    }
    long monthsUntil(LocalDate end) {
        long count = (long) (end.months() - months());
        return count > 0 && end.day < day ? count - 1 : count < 0 && end.day > day ? count + 1 : count;
    }
    public long until(LocalDate end, java.time.temporal.ChronoUnit unit) { return unit.between(this, end); }
    public Period until(LocalDate end) {
        long count = monthsUntil(end);
        int days = end.day - day;
        if (end.months() > months() && days < 0) {
            integer before = end.months() - 1;
            days = end.day + Math.max(length(before / 12, (int) (before % 12) + 1) - day, 0);
        } else if (end.months() < months() && days > 0) {
            days -= end.lengthOfMonth();
        }
        return new Period((int) (count / 12), (int) (count % 12), days);
    }
    public String toString() {
        if (year < 0 || year > 9999) Native.giveUp("the text of a year outside 0 to 9999 is not modelled");
        return Native.format("%04d-%02d-%02d", new Object[] {year, month, day});
    }
}

public record Period(int years, int months, int days) implements java.io.Serializable {
    public static Period of(int years, int months, int days) { return new Period(years, months, days); }
    public static final Period ZERO = of(0, 0, 0);
    public static Period ofYears(int years) { return of(years, 0, 0); }
    public static Period ofMonths(int months) { return of(0, months, 0); }
    public static Period ofWeeks(int weeks) { return ofDays(Math.multiplyExact(weeks, 7)); }
    public static Period ofDays(int days) { return of(0, 0, days); }
    public static Period between(LocalDate start, LocalDate end) { return start.until(end); }
    public int getYears() { return years; }
    public int getMonths() { return months; }
    public int getDays() { return days; }
    public long toTotalMonths() { return years * 12L + months; }
    public Period normalized() { return of(Math.toIntExact(toTotalMonths() / 12), (int) (toTotalMonths() % 12), days); }
    public boolean isNegative() { return years < 0 || months < 0 || days < 0; }
    public boolean isZero() { return years == 0 && months == 0 && days == 0; }
}

public record Year(int value) implements Comparable<Year>, java.io.Serializable {
    public static Year now() { return of(LocalDate.now().year); }
    public static Year of(int year) { return new Year(LocalDate.checked(year)); }
    public static boolean isLeap(long year) { return LocalDate.isLeap(year); }
    public int getValue() { return value; }
    public boolean isLeap() { return isLeap(value); }
    public int length() { return isLeap() ? 366 : 365; }
    public int compareTo(Year other) { return value - other.value; }
    public String toString() { return "" + value; }
}

public record YearMonth(LocalDate first) implements Comparable<YearMonth>, java.io.Serializable {
    public static YearMonth now() { return from(LocalDate.now()); }
    public static YearMonth of(int year, int month) { return new YearMonth(LocalDate.of(year, month, 1)); }
    public static YearMonth of(int year, Month month) { return of(year, month.getValue()); }
    public static YearMonth from(LocalDate day) { return new YearMonth(day.withDayOfMonth(1)); }
    public int getYear() { return first.year; }
    public int getMonthValue() { return first.month; }
    public Month getMonth() { return first.getMonth(); }
    public int lengthOfMonth() { return first.lengthOfMonth(); }
    public LocalDate atDay(int day) { return first.withDayOfMonth(day); }
    public LocalDate atEndOfMonth() { return atDay(lengthOfMonth()); }
    public YearMonth plusMonths(long count) { return new YearMonth(first.plusMonths(count)); }
    public YearMonth minusMonths(long count) { return new YearMonth(first.minusMonths(count)); }
    public YearMonth plusYears(long count) { return new YearMonth(first.plusYears(count)); }
    public YearMonth minusYears(long count) { return new YearMonth(first.minusYears(count)); }
    public int compareTo(YearMonth other) { return first.compareTo(other.first); }
    public boolean isBefore(YearMonth other) { return first.isBefore(other.first); }
    public boolean isAfter(YearMonth other) { return first.isAfter(other.first); }
    public boolean equals(Object other) { return other instanceof YearMonth that && first.equals(that.first); }
    public String toString() { return first.toString().substring(0, 7); }
}
