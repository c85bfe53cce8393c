package java.util;

import java.time.*;

// These are in the time zone UTC, and leave out the years of the Julian calendar.

/** Its setters are left out, so it is a value. */
public record Date(LocalDate day, int millis) implements Comparable<Date>, java.io.Serializable {
    static native Date create();
    static Date create(long time) { return at(time); }
    static Date create(int year, int month, int day) { return of((integer) year + 1900, month, day, 0); }
    public static Date from(Instant instant) { return instant.date; }
    static Date at(integer time) { return new Date(LocalDate.fromDays(time / 86400000), (int) (time % 86400000)); }
    /** Fields beyond their ranges carry over. */
    static Date of(integer year, integer month, integer day, integer millis) {
        LocalDate first = gregorian(year + month / 12, (int) (month % 12) + 1);
        Date date = new Date(first.plusDays((long) (day - 1 + millis / 86400000)), (int) (millis % 86400000));
        date.local();
        return date;
    }
    static LocalDate gregorian(integer year, int month) {
        if (year < 1583 || year > 99999) Native.giveUp("a `Date` before 1583 or after 99999 is not modelled");
        return new LocalDate((int) year, month, 1);
    }
    @Assumes("zone") LocalDate local() { gregorian(day.year, 1); return day; }

    public long getTime() { return day.toEpochDay() * 86400000 + millis; }
    public int getYear() { return local().year - 1900; }
    public int getMonth() { return local().month - 1; }
    public int getDate() { return local().day; }
    public int getDay() { return local().getDayOfWeek().getValue() % 7; }
    public int getHours() { local(); return millis / 3600000; }
    public int getMinutes() { local(); return millis / 60000 % 60; }
    public int getSeconds() { local(); return millis / 1000 % 60; }
    public boolean before(Date other) { return compareTo(other) < 0; }
    public boolean after(Date other) { return compareTo(other) > 0; }
    public int compareTo(Date other) {
        return day.isBefore(other.day) ? -1 : day.isAfter(other.day) ? 1 : Integer.compare(millis, other.millis);
    }
    public boolean equals(Object other) { return other instanceof Date that && compareTo(that) == 0; }
    public Instant toInstant() { return new Instant(this); }
    public String toString() { return Native.hiddenText(); }
}

public class GregorianCalendar extends Calendar {
    public GregorianCalendar() {}
    public GregorianCalendar(int year, int month, int day) { parts = new int[] {year, month, day, 0, 0, 0, 0}; }
}

public abstract class Calendar {
    public static final int YEAR = 1, MONTH = 2, DATE = 5, DAY_OF_MONTH = 5, DAY_OF_YEAR = 6, DAY_OF_WEEK = 7;
    public static final int HOUR_OF_DAY = 11, MINUTE = 12, SECOND = 13, MILLISECOND = 14;
    public static final int JANUARY = 0, FEBRUARY = 1, MARCH = 2, APRIL = 3, MAY = 4, JUNE = 5, JULY = 6;
    public static final int AUGUST = 7, SEPTEMBER = 8, OCTOBER = 9, NOVEMBER = 10, DECEMBER = 11;
    public static final int SUNDAY = 1, MONDAY = 2, TUESDAY = 3, WEDNESDAY = 4, THURSDAY = 5, FRIDAY = 6, SATURDAY = 7;
    /** Null for the present, so that a calendar which is given a time needs no clock. */
    private Date time;
    /** The fields from the year to the millisecond, after `set`. They carry over only when read. */
    int[] parts;

    Calendar() {}
    public static Calendar getInstance() { return new GregorianCalendar(); }
    private Date current() {
        if (parts == null) return time == null ? Date.create() : time;
        integer seconds = ((integer) parts[3] * 60 + parts[4]) * 60 + parts[5];
        return Date.of(parts[0], parts[1], parts[2], seconds * 1000 + parts[6]);
    }
    private static int place(int field) {
        if (field == YEAR || field == MONTH) return field - YEAR;
        if (field != DATE && (field < HOUR_OF_DAY || field > MILLISECOND)) Native.giveUp("this field of a calendar is not modelled");
        return field == DATE ? 2 : field - HOUR_OF_DAY + 3;
    }
    private static int[] partsOf(Date x) {
        return new int[] {x.local().year, x.getMonth(), x.getDate(), x.getHours(), x.getMinutes(), x.getSeconds(), x.millis % 1000};
    }
    public Date getTime() { setTime(current()); return time; }
    public void setTime(Date date) { time = Objects.requireNonNull(date, "date must not be null"); parts = null; }
    public long getTimeInMillis() { return getTime().getTime(); }
    public void setTimeInMillis(long millis) { setTime(Date.at(millis)); }
    public int get(int field) {
        if (field == DAY_OF_YEAR) return getTime().local().getDayOfYear();
        return field == DAY_OF_WEEK ? getTime().getDay() + 1 : partsOf(getTime())[place(field)];
    }
    public int getActualMaximum(int field) {
        if (field != DATE && field != DAY_OF_YEAR) Native.giveUp("this field of a calendar is not modelled");
        LocalDate day = current().local();
        return field == DATE ? day.lengthOfMonth() : day.lengthOfYear();
    }
    public void set(int field, int value) {
        if (parts == null) parts = partsOf(current());
        parts[place(field)] = value;
    }
    public void set(int year, int month, int day) { set(YEAR, year); set(MONTH, month); set(DATE, day); }
    public void add(int field, int count) {
        int at = place(field == DAY_OF_YEAR || field == DAY_OF_WEEK ? DATE : field);
        if (count == 0) return;
        Date old = getTime();
        if (at == 0) Date.gregorian((integer) old.day.year + count, 1);
        if (at < 2) time = new Date(old.local().plusMonths(at == 0 ? count * 12L : count), old.millis);
        else time = Date.at(old.getTime() + (integer) count * new int[] {86400000, 3600000, 60000, 1000, 1}[at - 2]);
        time.local();
    }
    public int compareTo(Calendar other) { return current().compareTo(other.current()); }
    public boolean before(Object other) { return other instanceof Calendar that && compareTo(that) < 0; }
    public boolean after(Object other) { return other instanceof Calendar that && compareTo(that) > 0; }
    public native boolean equals(Object other);
}
