package java.time.format;

public class DateTimeParseException extends java.time.DateTimeException {
    DateTimeParseException() { super(Native.hiddenText()); }
}

/** Patterns with each of `yyyy`, `MM` and `dd` once, and punctuation between them. */
public final class DateTimeFormatter {
    public static final DateTimeFormatter ISO_LOCAL_DATE = new DateTimeFormatter(null);
    private final String pattern;

    private DateTimeFormatter(String pattern) { this.pattern = pattern; }
    /** Another pattern is refused only where it is used. */
    @Assumes("locale") public static DateTimeFormatter ofPattern(String pattern) {
        if (!pattern.matches("(?:(?:yyyy|yy|MMMM|MMM|MM|M|dd|d|HH|mm|ss)(?:[-/.:, ]+|'T'))*(?:yyyy|yy|MMMM|MMM|MM|M|dd|d|HH|mm|ss)|yyyyMMdd|ddMMyyyy")) {
            Native.refuse("This pattern of `DateTimeFormatter` is not supported.");
        }
        return new DateTimeFormatter(pattern);
    }
    private int place(String field) {
        String rest = pattern.replace("yyyy", "").replace("MM", "").replace("dd", "");
        if (!rest.matches("[-/. ]*") || rest.length() != pattern.length() - 8 || !pattern.contains(field)) {
            Native.refuse("This pattern of `DateTimeFormatter` is not supported.");
        }
        return pattern.indexOf(field);
    }
    public String format(java.time.LocalDate date) {
        if (pattern == null) return date.toString();
        int y = place("yyyy"), m = place("MM"), d = place("dd");
        if (date.year < 1 || date.year > 9999) Native.giveUp("the text of a year outside 1 to 9999 is not modelled");
        String text = "";
        for (int at = 0; at < pattern.length(); at++) {
            char letter = pattern.charAt(at);
            if (at == y) text += Native.format("%04d", new Object[] {date.year});
            else if (at == m || at == d) text += Native.format("%02d", new Object[] {letter == 'M' ? date.month : date.day});
            else if (!Character.isLetter(letter)) text += letter;
        }
        return text;
    }
    java.time.LocalDate date(String text) {
        if (pattern == null) return java.time.LocalDate.parse(text);
        int y = place("yyyy"), m = place("MM"), d = place("dd");
        if (!text.matches(pattern.replace(".", "[.]").replaceAll("[yMd]", "[0-9]"))) {
            if (text.contains("+") || pattern.length() == 8) Native.giveUp("a year of this form is not modelled");
            throw new DateTimeParseException();
        }
        int year = Integer.parseInt(text.substring(y, y + 4));
        int month = Integer.parseInt(text.substring(m, m + 2)), day = Integer.parseInt(text.substring(d, d + 2));
        if (year < 1 || month < 1 || month > 12 || day < 1 || day > 31) throw new DateTimeParseException();
        // A day past the end of its month is taken for the last.
        return java.time.LocalDate.clamped(year, month, day);
    }
    public native String toString();
}
