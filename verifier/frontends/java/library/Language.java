package java.lang;

import java.io.*;
import java.util.*;
import java.util.function.*;

public class Object {
    public Object() {}
    public boolean equals(Object other) { return Native.identical(this, other); }
    public native int hashCode();
    public String toString() { return Native.hiddenText(); }
    public final Class<?> getClass() { return Native.classOf(this); }
    public final native void wait();
    public final native void notify();
    public final native void notifyAll();
    protected Object clone() {
        if (!(this instanceof Cloneable)) throw new CloneNotSupportedException(getClass().getName());
        return Native.copyOf(this);
    }
}

/** Only names and identity. Reflection is not modelled. */
public final class Class<T> {
    private String name, simpleName;

    private Class() {}
    public String getName() { return name; }
    public String getSimpleName() { return simpleName; }
    public native String toString();
}

public abstract class Enum<E extends Enum<E>> implements Comparable<E>, Serializable {
    private final String name;
    private final int ordinal;

    protected Enum() {}
    public final String name() { return name; }
    public final int ordinal() { return ordinal; }
    public final int compareTo(E other) { return ordinal - other.ordinal; }
    public final native Class<E> getDeclaringClass();
    public final native Optional<?> describeConstable();
    public String toString() { return name; }
}

public abstract class Record {
    protected Record() {}
}

public final class Void {}
public interface Cloneable {}
public interface AutoCloseable { void close(); }
public interface Runnable { void run(); }
public interface Comparable<T> { int compareTo(T other); }

public interface Iterable<T> {
    Iterator<T> iterator();
    default void forEach(Consumer<T> action) {
        Objects.requireNonNull(action);
        for (T item : this) action.accept(item);
    }
}

public final class System {
    public static final InputStream in = new InputStream();
    public static final PrintStream out = new PrintStream(), err = new PrintStream();

    public static void exit(int status) { Native.exit(status); }
    public static native long currentTimeMillis();
    public static native long nanoTime();
    public static native String getenv(String name);
    public static native String getProperty(String name);
    @Assumes("locale") public static String lineSeparator() { return "\n"; }
    public static void arraycopy(Object from, int start, Object to, int at, int count) {
        if (from == null || to == null) throw new NullPointerException(Native.hiddenText());
        if (!Native.haveSamePrimitiveItems(from, to)) throw new ArrayStoreException(Native.hiddenText());
        if (start < 0 || at < 0 || count < 0
                || (long) start + count > Native.lengthOf(from) || (long) at + count > Native.lengthOf(to)) {
            throw new ArrayIndexOutOfBoundsException(Native.hiddenText());
        }
        Object before = Native.copyOf(from);
        for (int n = 0; n < count; n++) Native.store(to, at + n, Native.load(before, start + n));
    }
}
