package java.text;

import java.math.*;

/** Patterns such as `0.00`, `#.##` and `$#,##0.00`. */
public final class DecimalFormat extends NumberFormat {
    @Assumes("locale") public DecimalFormat(String pattern) {
        if (!pattern.matches("[$]?(?:(?:#+,)+##[#0]|#*0|#+)(?:[.](?:0+#*|#+))?")) Native.refuse("This pattern of `DecimalFormat` is not supported.");
        this.pattern = pattern;
    }
}

public abstract class NumberFormat {
    String pattern;
    private RoundingMode mode = RoundingMode.HALF_EVEN;

    NumberFormat() {}
    public static NumberFormat getInstance() { return new DecimalFormat("#,##0.###"); }
    public static NumberFormat getNumberInstance() { return getInstance(); }
    @Assumes("currency") public static NumberFormat getCurrencyInstance() { return getCurrencyInstance(java.util.Locale.US); }
    public static NumberFormat getCurrencyInstance(java.util.Locale locale) {
        if (!locale.toString().equals("en_US")) Native.giveUp("the currency of this locale is not modelled");
        return new DecimalFormat("$#,##0.00");
    }
    public void setRoundingMode(RoundingMode other) { mode = java.util.Objects.requireNonNull(other); }
    public String format(long x) { return text(x, x < 0); }
    public String format(double x) {
        // Far from 1, Java rounds the shortest digits of a double, and not its exact value.
        double size = Math.abs(x);
        if (!(size < 1e9) || (size < 1e-3 && size > 0) || mode.ordinal() < 4) Native.giveUp("the text of this number is not modelled");
        return text((exact) x, Native.signBit(x));
    }
    public String format(Object x) {
        if (x instanceof BigDecimal number) return text(number.value, number.value < 0);
        if (x instanceof Integer || x instanceof Long) return format(((Number) x).longValue());
        if (!(x instanceof Double || x instanceof Float)) Native.giveUp("formatting this object is not modelled");
        return format(((Number) x).doubleValue());
    }
    private String text(exact value, boolean isNegative) {
        if (mode == RoundingMode.UNNECESSARY) Native.giveUp("this rounding mode is not modelled here");
        return Native.patterned(pattern, value, isNegative, mode.ordinal());
    }
    public native boolean equals(Object other);
}

public class ParseException extends Exception {
    public ParseException(String message, int offset) { super(message); }
}
