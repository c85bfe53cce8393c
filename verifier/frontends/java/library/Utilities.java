package java.util;

import java.util.function.*;

public class NoSuchElementException extends RuntimeException {
    public NoSuchElementException() {}
    public NoSuchElementException(String message) { super(message); }
}

public class ConcurrentModificationException extends RuntimeException {
    public ConcurrentModificationException() {}
}

public final class Objects {
    public static boolean isNull(Object x) { return x == null; }
    public static boolean nonNull(Object x) { return x != null; }
    public static boolean equals(Object a, Object b) { return a == null ? b == null : a.equals(b); }
    public static int hashCode(Object x) { return x == null ? 0 : x.hashCode(); }
    public static int hash(Object... items) { return Arrays.hashCode(items); }
    public static String toString(Object x) { return String.valueOf(x); }
    public static String toString(Object x, String otherwise) { return x == null ? otherwise : x.toString(); }
    public static <T> T requireNonNull(T x) { return requireNonNull(x, Native.hiddenText()); }
    public static <T> T requireNonNull(T x, String message) {
        if (x == null) throw new NullPointerException(message);
        return x;
    }
    public static <T> T requireNonNullElseGet(T x, Supplier<T> otherwise) {
        return x != null ? x : requireNonNull(requireNonNull(otherwise, "supplier").get(), "supplier.get()");
    }
    public static <T> T requireNonNullElse(T x, T otherwise) { return x != null ? x : requireNonNull(otherwise, "defaultObj"); }
}

public interface Comparator<T> {
    int compare(T a, T b);

    static <T> Comparator<T> naturalOrder() { return (a, b) -> ((Comparable<T>) a).compareTo(b); }
    static <T> Comparator<T> reverseOrder() { return (a, b) -> ((Comparable<T>) b).compareTo(a); }
    static <T, U> Comparator<T> comparing(Function<T, U> key) { return comparing(key, Comparator.<U>naturalOrder()); }
    static <T, U> Comparator<T> comparing(Function<T, U> key, Comparator<U> order) {
        Objects.requireNonNull(key);
        Objects.requireNonNull(order);
        return (a, b) -> order.compare(key.apply(a), key.apply(b));
    }
    static <T> Comparator<T> comparingInt(ToIntFunction<T> key) { return Comparator.<T, Integer>comparing(key::applyAsInt); }
    static <T> Comparator<T> comparingLong(ToLongFunction<T> key) { return Comparator.<T, Long>comparing(key::applyAsLong); }
    static <T> Comparator<T> comparingDouble(ToDoubleFunction<T> key) { return Comparator.<T, Double>comparing(key::applyAsDouble); }
    static <T> Comparator<T> nullsFirst(Comparator<T> order) { return withNulls(order, -1); }
    static <T> Comparator<T> nullsLast(Comparator<T> order) { return withNulls(order, 1); }
    private static <T> Comparator<T> withNulls(Comparator<T> order, int sign) {
        return (a, b) -> a == null ? (b == null ? 0 : sign) : b == null ? -sign : order == null ? 0 : order.compare(a, b);
    }
    default Comparator<T> reversed() { return (a, b) -> compare(b, a); }
    default Comparator<T> thenComparing(Comparator<T> next) {
        Objects.requireNonNull(next);
        return (a, b) -> {
            int first = compare(a, b);
            return first != 0 ? first : next.compare(a, b);
        };
    }
    default <U> Comparator<T> thenComparing(Function<T, U> key) { return thenComparing(comparing(key)); }
    default Comparator<T> thenComparingInt(ToIntFunction<T> key) { return thenComparing(comparingInt(key)); }
    default Comparator<T> thenComparingDouble(ToDoubleFunction<T> key) { return thenComparing(comparingDouble(key)); }
}

/** Only locales that write numbers and change case as English does. */
public final class Locale {
    public static final Locale ROOT = new Locale(""), ENGLISH = new Locale("en"), US = new Locale("en_US"), UK = new Locale("en_GB");
    private final String name;

    private Locale(String name) { this.name = name; }
    public String toString() { return name; }
}

// These can be made, but their values come only from a `source` in the spec.

public final class Scanner implements java.io.Closeable {
    public Scanner(java.io.InputStream input) { Objects.requireNonNull(input, "source"); }
    public native String next();
    public native String nextLine();
    public native int nextInt();
    public native long nextLong();
    public native float nextFloat();
    public native double nextDouble();
    public native boolean nextBoolean();
    public native boolean hasNext();
    public native boolean hasNextInt();
    public native boolean hasNextLine();
    public void close() {}
}

public class Random {
    public Random() {}
    public Random(long seed) {}
    public native int nextInt();
    public native int nextInt(int bound);
    public native long nextLong();
    public native double nextDouble();
    public native boolean nextBoolean();
}

/** A random one can label a result, as long as nothing observes it. */
public final class UUID {
    private UUID() {}
    public static UUID randomUUID() { return new UUID(); }
    public String toString() { return Native.hiddenText(); }
    public native boolean equals(Object other);
}
