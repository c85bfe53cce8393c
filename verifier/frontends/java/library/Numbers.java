package java.math;

public enum RoundingMode { UP, DOWN, CEILING, FLOOR, HALF_UP, HALF_DOWN, HALF_EVEN, UNNECESSARY }

public final class MathContext {
    public static final MathContext UNLIMITED = new MathContext(0);
    public static final MathContext DECIMAL32 = new MathContext(7, RoundingMode.HALF_EVEN);
    public static final MathContext DECIMAL64 = new MathContext(16, RoundingMode.HALF_EVEN);
    public static final MathContext DECIMAL128 = new MathContext(34, RoundingMode.HALF_EVEN);
    private final int precision;
    private final RoundingMode mode;

    public MathContext(int precision) { this(precision, RoundingMode.HALF_UP); }
    public MathContext(int precision, RoundingMode mode) {
        if (precision < 0) throw new IllegalArgumentException("Digits < 0");
        this.precision = precision;
        this.mode = java.util.Objects.requireNonNull(mode, "null RoundingMode");
    }
    public int getPrecision() { return precision; }
    public RoundingMode getRoundingMode() { return mode; }
    public native boolean equals(Object other);
    public native String toString();
}

/** The exact value, and beside it the scale, which most operations never look at. */
public record BigDecimal(exact value, integer places) implements Number, Comparable<BigDecimal> {
    public static final BigDecimal ZERO = valueOf(0), ONE = valueOf(1), TEN = valueOf(10);
    public static final int ROUND_UP = 0, ROUND_DOWN = 1, ROUND_CEILING = 2, ROUND_FLOOR = 3;
    public static final int ROUND_HALF_UP = 4, ROUND_HALF_DOWN = 5, ROUND_HALF_EVEN = 6, ROUND_UNNECESSARY = 7;

    public static BigDecimal valueOf(long x) { return new BigDecimal((exact) x, (integer) 0); }
    public static BigDecimal valueOf(long units, int scale) { return new BigDecimal(units * Native.powerOfTen(-(integer) scale), scale); }
    public static BigDecimal valueOf(double x) {
        if (!Double.isFinite(x)) throw new NumberFormatException(Native.hiddenText());
        return new BigDecimal(Native.printed(x), Native.numeralScale(Native.doubleText(x)));
    }
    static BigDecimal create(long x) { return valueOf(x); }
    static BigDecimal create(BigInteger x) { return new BigDecimal(x.value, 0); }
    static BigDecimal create(BigInteger units, int scale) { return create(units).scaleByPowerOfTen(-scale); }
    static BigDecimal create(double x) {
        if (!Double.isFinite(x)) throw new NumberFormatException("Infinite or NaN");
        return new BigDecimal((exact) x, larger(Native.leastScale((exact) x), 0));
    }
    static BigDecimal create(String text) {
        if (!Native.isNumeral(text.toString(), "decimal")) throw new NumberFormatException(Native.hiddenText());
        return new BigDecimal(Native.numeral(text), Native.numeralScale(text));
    }
    static BigDecimal create(long x, MathContext context) { return create(x).round(context); }
    static BigDecimal create(double x, MathContext context) { return create(x).round(context); }
    static BigDecimal create(String text, MathContext context) { return create(text).round(context); }

    private static integer larger(integer a, integer b) { return a >= b ? a : b; }
    private static BigDecimal rounded(exact value, integer scale, int mode) {
        if (mode < 0 || mode > 7) throw new IllegalArgumentException("Invalid rounding mode");
        exact units = value * Native.powerOfTen(scale);
        if (mode == 7 && (integer) units != units) throw new ArithmeticException(Native.hiddenText());
        return new BigDecimal(Native.round(units, mode == 7 ? 1 : mode) * Native.powerOfTen(-scale), scale);
    }
    private exact over(BigDecimal divisor) {
        if (divisor.value == 0) throw new ArithmeticException(Native.hiddenText());
        return value / divisor.value;
    }

    public BigDecimal add(BigDecimal x) { return new BigDecimal(value + x.value, places >= x.places ? places : x.places); }
    public BigDecimal subtract(BigDecimal x) { return new BigDecimal(value - x.value, places >= x.places ? places : x.places); }
    public BigDecimal multiply(BigDecimal x) { return new BigDecimal(value * x.value, places + x.places); }
    public BigDecimal divide(BigDecimal x) {
        exact quotient = over(x);
        if (!Native.terminates(1 / x.value) && !Native.terminates(quotient)) throw new ArithmeticException(Native.hiddenText());
        return closestTo(quotient, places - x.places);
    }
    private static BigDecimal closestTo(exact value, integer preferred) {
        return new BigDecimal(value, value == 0 ? preferred : larger(Native.leastScale(value), preferred));
    }
    public BigDecimal divide(BigDecimal x, int mode) { return divide(x, (int) places, mode); }
    public BigDecimal divide(BigDecimal x, RoundingMode mode) { return divide(x, mode.ordinal()); }
    public BigDecimal divide(BigDecimal x, int scale, RoundingMode mode) { return divide(x, scale, mode.ordinal()); }
    public BigDecimal divide(BigDecimal x, int scale, int mode) {
        if (mode < 0 || mode > 7) throw new IllegalArgumentException("Invalid rounding mode");
        return rounded(over(x), scale, mode);
    }
    public BigDecimal divideToIntegralValue(BigDecimal x) { return closestTo((integer) over(x), places - x.places); }
    public BigDecimal remainder(BigDecimal x) { return subtract(divideToIntegralValue(x).multiply(x)); }
    public BigDecimal pow(int exponent) {
        if (exponent < 0 || exponent > 999999999) throw new ArithmeticException("Invalid operation");
        return new BigDecimal(Native.power(value, exponent), places * exponent);
    }

    public BigDecimal round(MathContext context) {
        if (context.precision == 0 || precision() <= context.precision) return this;
        return significant(value, context);
    }
    private static BigDecimal significant(exact value, MathContext context) {
        integer scale = context.precision - Native.magnitude(value);
        exact result = rounded(value, scale, context.mode.ordinal()).value;
        return new BigDecimal(result, context.precision - Native.magnitude(result));
    }
    public BigDecimal multiply(BigDecimal x, MathContext context) { return multiply(x).round(context); }
    public BigDecimal add(BigDecimal x, MathContext context) { return add(x).round(context); }
    public BigDecimal subtract(BigDecimal x, MathContext context) { return subtract(x).round(context); }
    public BigDecimal divide(BigDecimal x, MathContext context) {
        if (context.precision == 0 || over(x) == 0) return divide(x);
        BigDecimal result = significant(over(x), context);
        return result.value == over(x) ? closestTo(result.value, places - x.places).round(context) : result;
    }
    /** Squares and multiplies with a few more digits, as the standard X3.274 says. */
    public BigDecimal pow(int exponent, MathContext context) {
        if (context.precision == 0) return pow(exponent);
        if (exponent == 0) return ONE;
        int size = Math.abs(exponent), digits = (int) Native.magnitude(size);
        if (size < 0 || digits > 9 || digits > context.precision) throw new ArithmeticException("Invalid operation");
        MathContext working = new MathContext(context.precision + digits + 1, context.mode);
        BigDecimal result = raised(size, working);
        return (exponent < 0 ? ONE.divide(result, working) : result).round(context);
    }
    private BigDecimal raised(int exponent, MathContext context) {
        BigDecimal result = ONE;
        boolean isHuge = false;
        for (int bit = 1 << 29; bit > 0; bit /= 2) {
            // Terms are computed even on a path that is given up, so the value must stop growing.
            if (exponent > 1023 && Native.magnitude(result.value) > 1000) { isHuge = true; result = ONE; }
            if (exponent / bit > 1) result = result.multiply(result, context);
            if (exponent / bit % 2 == 1) result = result.multiply(this, context);
        }
        if (isHuge) Native.giveUp("this power has more than 1,000 digits");
        return result;
    }

    public BigDecimal setScale(int scale) { return rounded(value, scale, 7); }
    public BigDecimal setScale(int scale, int mode) { return rounded(value, scale, mode); }
    public BigDecimal setScale(int scale, RoundingMode mode) { return rounded(value, scale, mode.ordinal()); }
    public BigDecimal stripTrailingZeros() { return new BigDecimal(value, Native.leastScale(value)); }
    public BigDecimal scaleByPowerOfTen(int n) { return new BigDecimal(value * Native.powerOfTen(n), places - n); }
    public BigDecimal movePointRight(int n) { return n == 0 ? this : new BigDecimal(value * Native.powerOfTen(n), larger(places - n, 0)); }
    public BigDecimal movePointLeft(int n) { return movePointRight(-n); }
    public BigDecimal negate() { return new BigDecimal(-value, places); }
    public BigDecimal plus() { return this; }
    public BigDecimal[] divideAndRemainder(BigDecimal x) { return new BigDecimal[] {divideToIntegralValue(x), remainder(x)}; }
    public BigDecimal abs() { return new BigDecimal(value < 0 ? -value : value, places); }
    public BigDecimal min(BigDecimal x) { return value <= x.value ? this : x; }
    public BigDecimal max(BigDecimal x) { return value >= x.value ? this : x; }
    public int compareTo(BigDecimal x) { return value < x.value ? -1 : value > x.value ? 1 : 0; }
    public int signum() { return value < 0 ? -1 : value > 0 ? 1 : 0; }
    public int scale() { return (int) places; }
    public int precision() { return value == 0 ? 1 : (int) (Native.magnitude(value) + places); }
    public BigInteger unscaledValue() { return new BigInteger((integer) (value * Native.powerOfTen(places))); }
    public BigInteger toBigInteger() { return new BigInteger((integer) value); }
    public int intValue() { return (int) value; }
    public long longValue() { return (long) value; }
    public int intValueExact() { return setScale(0).toBigInteger().intValueExact(); }
    public long longValueExact() { return setScale(0).toBigInteger().longValueExact(); }
    public double doubleValue() { return (double) value; }
    public float floatValue() {
        // Rounding twice is harmless unless the double lies half-way between two floats.
        double wide = doubleValue();
        float near = (float) wide;
        double beyond = 2 * wide - near;
        if ((exact) wide != value && near != wide && (float) beyond == beyond) Native.giveUp("this rounding to a float is not modelled");
        return near;
    }
    public String toString() { return Native.decimalText(value, places, false); }
    public String toPlainString() { return Native.decimalText(value, places, true); }
}

public record BigInteger(integer value) implements Number, Comparable<BigInteger> {
    public static final BigInteger ZERO = valueOf(0), ONE = valueOf(1), TWO = valueOf(2), TEN = valueOf(10);

    public static BigInteger valueOf(long x) { return new BigInteger(x); }
    static BigInteger create(String text) {
        if (!Native.isNumeral(text.toString(), "integer")) throw new NumberFormatException(Native.hiddenText());
        return new BigInteger((integer) Native.numeral(text));
    }
    public BigInteger add(BigInteger x) { return new BigInteger(value + x.value); }
    public BigInteger subtract(BigInteger x) { return new BigInteger(value - x.value); }
    public BigInteger multiply(BigInteger x) { return new BigInteger(value * x.value); }
    public BigInteger divide(BigInteger x) {
        if (x.value == 0) throw new ArithmeticException("BigInteger divide by zero");
        return new BigInteger((integer) ((exact) value / x.value));
    }
    public BigInteger remainder(BigInteger x) { return subtract(divide(x).multiply(x)); }
    public BigInteger mod(BigInteger x) {
        if (x.value <= 0) throw new ArithmeticException("BigInteger: modulus not positive");
        return new BigInteger(value % x.value);
    }
    public BigInteger pow(int exponent) {
        if (exponent < 0) throw new ArithmeticException("Negative exponent");
        return new BigInteger((integer) Native.power(value, exponent));
    }
    public BigInteger gcd(BigInteger x) { return new BigInteger(Native.gcd(value, x.value)); }
    public BigInteger negate() { return new BigInteger(-value); }
    public BigInteger abs() { return value < 0 ? negate() : this; }
    public BigInteger min(BigInteger x) { return value <= x.value ? this : x; }
    public BigInteger max(BigInteger x) { return value >= x.value ? this : x; }
    public int compareTo(BigInteger x) { return value < x.value ? -1 : value > x.value ? 1 : 0; }
    public int signum() { return compareTo(ZERO); }
    public int intValue() { return (int) value; }
    public long longValue() { return (long) value; }
    public int intValueExact() { return (int) Native.inRange(value, -(integer) Integer.MIN_VALUE); }
    public long longValueExact() { return (long) Native.inRange(value, -(integer) Long.MIN_VALUE); }
    public double doubleValue() { return (double) value; }
    public native float floatValue();
    public String toString() { return Native.text(value); }
}
