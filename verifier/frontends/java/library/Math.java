package java.lang;

public final class Math {
    public static final double E = 2.718281828459045, PI = 3.141592653589793;

    public static int abs(int x) { return x < 0 ? -x : x; }
    public static int min(int a, int b) { return a <= b ? a : b; }
    public static int max(int a, int b) { return a >= b ? a : b; }
    public static int floorDiv(int a, int b) { return (int) (a / divisor(b)); }
    public static int floorMod(int a, int b) { return (int) (a % divisor(b)); }
    public static int addExact(int a, int b) { return intExact((integer) a + b); }
    public static int subtractExact(int a, int b) { return intExact((integer) a - b); }
    public static int multiplyExact(int a, int b) { return intExact((integer) a * b); }
    public static int negateExact(int x) { return intExact(-(integer) x); }
    static int intExact(integer x) {
        if (x < Integer.MIN_VALUE || x > Integer.MAX_VALUE) throw new ArithmeticException("integer overflow");
        return (int) x;
    }

    public static long abs(long x) { return x < 0 ? -x : x; }
    public static long min(long a, long b) { return a <= b ? a : b; }
    public static long max(long a, long b) { return a >= b ? a : b; }
    public static long floorDiv(long a, long b) { return (long) (a / divisor(b)); }
    public static long floorMod(long a, long b) { return (long) (a % divisor(b)); }
    public static long addExact(long a, long b) { return longExact((integer) a + b); }
    public static long subtractExact(long a, long b) { return longExact((integer) a - b); }
    public static long multiplyExact(long a, long b) { return longExact((integer) a * b); }
    public static long negateExact(long x) { return longExact(-(integer) x); }
    static long longExact(integer x) {
        if (x < Long.MIN_VALUE || x > Long.MAX_VALUE) throw new ArithmeticException("long overflow");
        return (long) x;
    }

    public static int floorMod(long a, int b) { return (int) floorMod(a, (long) b); }
    public static int toIntExact(long x) { return intExact(x); }
    private static integer divisor(long x) {
        if (x == 0) throw new ArithmeticException("/ by zero");
        return x;
    }

    public static double abs(double x) { return Native.function("fabs", x); }
    public static double min(double a, double b) {
        return a < b ? a : b < a ? b : a != a ? a : b != b ? b : Native.signBit(a) ? a : b;
    }
    public static double max(double a, double b) {
        return a > b ? a : b > a ? b : a != a ? a : b != b ? b : Native.signBit(a) ? b : a;
    }
    public static double signum(double x) { return x > 0 ? 1 : x < 0 ? -1 : x; }
    public static double floor(double x) { return Native.function("floor", x); }
    public static double ceil(double x) { return Native.function("ceil", x); }
    public static double rint(double x) { return Native.function("rint", x); }
    public static double sqrt(double x) { return Native.function("sqrt", x); }
    public static long round(double x) {
        if (x != x || x <= -0x1p62 || x >= 0x1p62) return (long) x;
        return (long) Native.round((exact) x + (exact) 0.5, 3);
    }
    public static double toRadians(double degrees) { return degrees * 0.017453292519943295; }
    public static double toDegrees(double radians) { return radians * 57.29577951308232; }
    public static float abs(float x) { return (float) abs((double) x); }
    public static float min(float a, float b) { return (float) min((double) a, b); }
    public static float max(float a, float b) { return (float) max((double) a, b); }
    public static float signum(float x) { return x > 0 ? 1 : x < 0 ? -1 : x; }
    public static int round(float x) { return (int) max(min(round((double) x), Integer.MAX_VALUE), Integer.MIN_VALUE); }

    public static native double random();
    @Assumes("math") public static double pow(double base, double exponent) { return Native.pow(base, exponent); }
    @Assumes("math") public static double exp(double x) { return Native.function("exp", x); }
    @Assumes("math") public static double expm1(double x) { return Native.function("expm1", x); }
    @Assumes("math") public static double log(double x) { return Native.function("log", x); }
    @Assumes("math") public static double log10(double x) { return Native.function("log10", x); }
    @Assumes("math") public static double log1p(double x) { return Native.function("log1p", x); }
    @Assumes("math") public static double cbrt(double x) { return Native.function("cbrt", x); }
    @Assumes("math") public static double sin(double x) { return Native.function("sin", x); }
    @Assumes("math") public static double cos(double x) { return Native.function("cos", x); }
    @Assumes("math") public static double tan(double x) { return Native.function("tan", x); }
    @Assumes("math") public static double asin(double x) { return Native.function("asin", x); }
    @Assumes("math") public static double acos(double x) { return Native.function("acos", x); }
    @Assumes("math") public static double atan(double x) { return Native.function("atan", x); }
    @Assumes("math") public static double sinh(double x) { return Native.function("sinh", x); }
    @Assumes("math") public static double cosh(double x) { return Native.function("cosh", x); }
    @Assumes("math") public static double tanh(double x) { return Native.function("tanh", x); }
}
