package java.lang;

// An int, a double and a boolean are their own boxes. The other boxes are records.

public interface Number extends java.io.Serializable {
    int intValue();
    long longValue();
    float floatValue();
    double doubleValue();
    default short shortValue() { return (short) intValue(); }
    default byte byteValue() { return (byte) intValue(); }
}

public final class Integer implements Number, Comparable<Integer> {
    public static final int MIN_VALUE = -2147483648, MAX_VALUE = 2147483647;
    public static int parseInt(String text) { return (int) Native.whole(text, -(integer) MIN_VALUE); }
    public static Integer valueOf(String text) { return parseInt(text); }
    public static String toString(int x) { return Native.text(x); }
    public static int compare(int a, int b) { return a < b ? -1 : a > b ? 1 : 0; }
    public static int hashCode(int x) { return x; }
    public static int signum(int x) { return compare(x, 0); }
    public static String toBinaryString(int x) { return Native.radixText(x < 0 ? x - 2 * (integer) MIN_VALUE : x, 2); }
    public static String toHexString(int x) { return Native.radixText(x < 0 ? x - 2 * (integer) MIN_VALUE : x, 16); }
    public static int bitCount(int x) {
        int count = 0;
        for (int at = 0; at < 32; at++) count += x >> at & 1;
        return count;
    }
    public static int max(int a, int b) { return Math.max(a, b); }
    public static int min(int a, int b) { return Math.min(a, b); }
    public static int sum(int a, int b) { return a + b; }
    public static Integer valueOf(int x) { return x; }
    public boolean equals(Object other) { return Native.equal(this, other); }
    public int intValue() { return (int) this; }
    public long longValue() { return (long) (int) this; }
    public float floatValue() { return (float) (int) this; }
    public double doubleValue() { return (double) (int) this; }
    public int compareTo(Integer other) { return compare((int) this, other); }
    public int hashCode() { return hashCode((int) this); }
    public String toString() { return toString((int) this); }
}

public record Long(long value) implements Number, Comparable<Long> {
    public static final long MIN_VALUE = -9223372036854775808L, MAX_VALUE = 9223372036854775807L;
    public static long parseLong(String text) { return (long) Native.whole(text, -(integer) MIN_VALUE); }
    public static Long valueOf(String text) { return parseLong(text); }
    public static String toString(long x) { return Native.text(x); }
    public static int compare(long a, long b) { return a < b ? -1 : a > b ? 1 : 0; }
    public static int hashCode(long x) { return (int) (x ^ x >>> 32); }
    public static int signum(long x) { return compare(x, 0); }
    public static String toBinaryString(long x) { return Native.radixText(x < 0 ? x - 2 * (integer) MIN_VALUE : x, 2); }
    public static String toHexString(long x) { return Native.radixText(x < 0 ? x - 2 * (integer) MIN_VALUE : x, 16); }
    public static int bitCount(long x) {
        int count = 0;
        for (int at = 0; at < 64; at++) count += x >> at & 1;
        return count;
    }
    public static long max(long a, long b) { return Math.max(a, b); }
    public static long min(long a, long b) { return Math.min(a, b); }
    public static long sum(long a, long b) { return a + b; }
    public static Long valueOf(long x) { return x; }
    public int intValue() { return (int) value; }
    public long longValue() { return value; }
    public float floatValue() { return (float) value; }
    public double doubleValue() { return (double) value; }
    public int compareTo(Long other) { return compare(value, other); }
    public int hashCode() { return hashCode(value); }
    public String toString() { return toString(value); }
}

public record Short(short value) implements Number, Comparable<Short> {
    public static final short MIN_VALUE = -32768, MAX_VALUE = 32767;
    public static short parseShort(String text) { return (short) Native.whole(text, -(integer) MIN_VALUE); }
    public static Short valueOf(String text) { return parseShort(text); }
    public static String toString(short x) { return Native.text(x); }
    public static int compare(short a, short b) { return a - b; }
    public static int hashCode(short x) { return x; }
    public static Short valueOf(short x) { return x; }
    public int intValue() { return (int) value; }
    public long longValue() { return (long) value; }
    public float floatValue() { return (float) value; }
    public double doubleValue() { return (double) value; }
    public int compareTo(Short other) { return compare(value, other); }
    public int hashCode() { return hashCode(value); }
    public String toString() { return toString(value); }
}

public record Byte(byte value) implements Number, Comparable<Byte> {
    public static final byte MIN_VALUE = -128, MAX_VALUE = 127;
    public static byte parseByte(String text) { return (byte) Native.whole(text, -(integer) MIN_VALUE); }
    public static Byte valueOf(String text) { return parseByte(text); }
    public static String toString(byte x) { return Native.text(x); }
    public static int compare(byte a, byte b) { return a - b; }
    public static int hashCode(byte x) { return x; }
    public static Byte valueOf(byte x) { return x; }
    public int intValue() { return (int) value; }
    public long longValue() { return (long) value; }
    public float floatValue() { return (float) value; }
    public double doubleValue() { return (double) value; }
    public int compareTo(Byte other) { return compare(value, other); }
    public int hashCode() { return hashCode(value); }
    public String toString() { return toString(value); }
}

public final class Double implements Number, Comparable<Double> {
    public static final double MAX_VALUE = 0x1.fffffffffffffP1023, MIN_VALUE = 0x1P-1074, NaN = 0.0 / 0;
    public static final double POSITIVE_INFINITY = 1.0 / 0, NEGATIVE_INFINITY = -1.0 / 0;
    public static String toString(double x) { return Native.doubleText(x); }
    public static long doubleToLongBits(double x) { return Native.bits(x, 64); }
    public static boolean isNaN(double x) { return x != x; }
    public static boolean isInfinite(double x) { return x == POSITIVE_INFINITY || x == NEGATIVE_INFINITY; }
    public static boolean isFinite(double x) { return -MAX_VALUE <= x && x <= MAX_VALUE; }
    public boolean isNaN() { return isNaN((double) this); }
    public boolean isInfinite() { return isInfinite((double) this); }
    public static int hashCode(double x) { return Long.hashCode(Native.bits(x, 64)); }
    public boolean equals(Object other) { return other instanceof Double that && compareTo(that) == 0; }
    public static int compare(double a, double b) {
        if (a < b) return -1;
        if (a > b) return 1;
        if (a != a || b != b) return Boolean.compare(a != a, b != b);
        return Boolean.compare(Native.signBit(b), Native.signBit(a));
    }
    public static double parseDouble(String text) {
        if (!Native.isNumeral(text.trim(), "double")) throw new NumberFormatException(Native.hiddenText());
        return Native.parsed(text.trim());
    }
    public static Double valueOf(String text) { return parseDouble(text); }
    public static double max(double a, double b) { return Math.max(a, b); }
    public static double min(double a, double b) { return Math.min(a, b); }
    public static double sum(double a, double b) { return a + b; }
    public static Double valueOf(double x) { return x; }
    public int intValue() { return (int) (double) this; }
    public long longValue() { return (long) (double) this; }
    public float floatValue() { return (float) (double) this; }
    public double doubleValue() { return (double) this; }
    public int compareTo(Double other) { return compare((double) this, other); }
    public int hashCode() { return hashCode((double) this); }
    public String toString() { return toString((double) this); }
}

public record Float(float value) implements Number, Comparable<Float> {
    public static final float MAX_VALUE = 0x1.fffffeP127f, MIN_VALUE = 0x1P-149f, NaN = 0.0f / 0;
    public static final float POSITIVE_INFINITY = 1.0f / 0, NEGATIVE_INFINITY = -1.0f / 0;
    public static String toString(float x) { return Native.floatText(x); }
    public static int floatToIntBits(float x) { return (int) Native.bits(x, 32); }
    public static boolean isNaN(float x) { return x != x; }
    public static boolean isInfinite(float x) { return x == POSITIVE_INFINITY || x == NEGATIVE_INFINITY; }
    public static boolean isFinite(float x) { return -MAX_VALUE <= x && x <= MAX_VALUE; }
    public boolean isNaN() { return isNaN(value); }
    public boolean isInfinite() { return isInfinite(value); }
    public static int hashCode(float x) { return (int) Native.bits(x, 32); }
    public boolean equals(Object other) { return other instanceof Float that && compareTo(that) == 0; }
    public static int compare(float a, float b) { return Double.compare(a, b); }
    public static float max(float a, float b) { return Math.max(a, b); }
    public static float min(float a, float b) { return Math.min(a, b); }
    public static float sum(float a, float b) { return a + b; }
    public static Float valueOf(float x) { return x; }
    public int intValue() { return (int) value; }
    public long longValue() { return (long) value; }
    public float floatValue() { return value; }
    public double doubleValue() { return (double) value; }
    public int compareTo(Float other) { return compare(value, other); }
    public int hashCode() { return hashCode(value); }
    public String toString() { return toString(value); }
}

public final class Boolean implements Comparable<Boolean>, java.io.Serializable {
    public static final Boolean TRUE = true, FALSE = false;
    public static Boolean valueOf(boolean x) { return x; }
    public static Boolean valueOf(String text) { return parseBoolean(text); }
    public static boolean parseBoolean(String text) { return "true".equalsIgnoreCase(text); }
    public static String toString(boolean x) { return x ? "true" : "false"; }
    public static int compare(boolean a, boolean b) { return a == b ? 0 : a ? 1 : -1; }
    public static int hashCode(boolean x) { return x ? 1231 : 1237; }
    public boolean booleanValue() { return this; }
    public boolean equals(Object other) { return Native.equal(this, other); }
    public int compareTo(Boolean other) { return compare(this, other); }
    public int hashCode() { return hashCode(this); }
    public String toString() { return toString(this); }
}

public record Character(char value) implements Comparable<Character>, java.io.Serializable {
    public static final char MIN_VALUE = 0, MAX_VALUE = 65535;
    public static Character valueOf(char c) { return c; }
    public static String toString(char c) { return Native.charText(c); }
    public static int compare(char a, char b) { return a - b; }
    public static boolean isDigit(char c) { return c < 128 ? '0' <= c && c <= '9' : Native.isCharacter(c, "digit"); }
    public static boolean isUpperCase(char c) { return c < 128 ? 'A' <= c && c <= 'Z' : Native.isCharacter(c, "upper"); }
    public static boolean isLowerCase(char c) { return c < 128 ? 'a' <= c && c <= 'z' : Native.isCharacter(c, "lower"); }
    public static boolean isLetter(char c) { return c < 128 ? isUpperCase(c) || isLowerCase(c) : Native.isCharacter(c, "letter"); }
    public static boolean isLetterOrDigit(char c) { return isLetter(c) || isDigit(c); }
    public static boolean isWhitespace(char c) { return Native.isCharacter(c, "space"); }
    public static char toUpperCase(char c) { return c >= 128 ? Native.withCase(c, true) : isLowerCase(c) ? (char) (c - 32) : c; }
    public static char toLowerCase(char c) { return c >= 128 ? Native.withCase(c, false) : isUpperCase(c) ? (char) (c + 32) : c; }
    public static int getNumericValue(char c) {
        if (c >= 128) Native.giveUp("`getNumericValue` is modelled for ASCII only");
        return isDigit(c) ? c - '0' : isLetter(c) ? toLowerCase(c) - 'a' + 10 : -1;
    }
    public char charValue() { return value; }
    public int compareTo(Character other) { return value - other.value; }
    public int hashCode() { return value; }
    public String toString() { return toString(value); }
}
