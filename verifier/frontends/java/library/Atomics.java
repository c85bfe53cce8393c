package java.util.concurrent.atomic;

// A run has one thread, so these are plain cells.

public final class AtomicInteger implements Number {
    private int value;

    public AtomicInteger() {}
    public AtomicInteger(int value) { this.value = value; }
    public int get() { return value; }
    public int intValue() { return value; }
    public long longValue() { return value; }
    public float floatValue() { return value; }
    public double doubleValue() { return value; }
    public void set(int other) { value = other; }
    public int incrementAndGet() { return ++value; }
    public int decrementAndGet() { return --value; }
    public int getAndIncrement() { return value++; }
    public int addAndGet(int more) { return value += more; }
    public String toString() { return "" + value; }
}

public final class AtomicReference<V> {
    private V value;

    public AtomicReference() {}
    public AtomicReference(V value) { this.value = value; }
    public V get() { return value; }
    public void set(V other) { value = other; }
    public V updateAndGet(java.util.function.UnaryOperator<V> change) {
        V old = value, next = change.apply(old);
        if (!Native.identical(value, old)) Native.giveUp("this reference is changed while it is updated");
        return value = next;
    }
    public String toString() { return "" + value; }
}
