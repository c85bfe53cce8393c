package java.time.format;

public class DateTimeParseException extends java.time.DateTimeException {
    DateTimeParseException() { super(Native.hiddenText()); }
}
