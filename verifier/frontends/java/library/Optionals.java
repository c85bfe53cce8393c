package java.util;

import java.util.function.*;

public final class Optional<T> {
    private final T value;

    private Optional(T value) { this.value = value; }
    public static <T> Optional<T> empty() { return new Optional<T>(null); }
    public static <T> Optional<T> of(T value) { return new Optional<T>(Objects.requireNonNull(value)); }
    public static <T> Optional<T> ofNullable(T value) { return new Optional<T>(value); }
    public boolean isPresent() { return value != null; }
    public java.util.stream.Stream<T> stream() { return (value == null ? List.<T>of() : List.of(value)).stream(); }
    public boolean isEmpty() { return value == null; }
    public T get() { return orElseThrow(); }
    public T orElse(T other) { return value != null ? value : other; }
    public T orElseGet(Supplier<T> other) { return value != null ? value : other.get(); }
    public T orElseThrow() { return orElseThrow(() -> new NoSuchElementException("No value present")); }
    public <X extends Throwable> T orElseThrow(Supplier<X> failure) {
        if (value == null) throw failure.get();
        return value;
    }
    public void ifPresent(Consumer<T> action) { if (value != null) action.accept(value); }
    public void ifPresentOrElse(Consumer<T> action, Runnable otherwise) {
        if (value != null) action.accept(value);
        else otherwise.run();
    }
    public Optional<T> filter(Predicate<T> test) {
        Objects.requireNonNull(test);
        return new Optional<T>(value != null && test.test(value) ? value : null);
    }
    public <U> Optional<U> map(Function<T, U> change) {
        Objects.requireNonNull(change);
        return new Optional<U>(value == null ? null : change.apply(value));
    }
    public <U> Optional<U> flatMap(Function<T, Optional<U>> change) {
        Objects.requireNonNull(change);
        return new Optional<U>(value == null ? null : change.apply(value).value);
    }
    public Optional<T> or(Supplier<Optional<T>> other) {
        Objects.requireNonNull(other);
        return new Optional<T>(value != null ? value : other.get().value);
    }
    public boolean equals(Object other) { return other instanceof Optional<?> that && Objects.equals(value, that.value); }
    public int hashCode() { return Objects.hashCode(value); }
    public String toString() { return value == null ? "Optional.empty" : "Optional[" + value + "]"; }
}

public record OptionalInt(Optional<Integer> box) {
    public static OptionalInt empty() { return new OptionalInt(Optional.empty()); }
    public static OptionalInt of(int value) { return new OptionalInt(Optional.of(value)); }
    public boolean isPresent() { return box.isPresent(); }
    public boolean isEmpty() { return box.isEmpty(); }
    public int getAsInt() { return box.get(); }
    public int orElseThrow() { return box.get(); }
    public int orElse(int other) { return box.orElse(other); }
    public boolean equals(Object other) { return other instanceof OptionalInt that && box.equals(that.box); }
}

public record OptionalLong(Optional<Long> box) {
    public static OptionalLong empty() { return new OptionalLong(Optional.empty()); }
    public static OptionalLong of(long value) { return new OptionalLong(Optional.of(value)); }
    public boolean isPresent() { return box.isPresent(); }
    public boolean isEmpty() { return box.isEmpty(); }
    public long getAsLong() { return box.get(); }
    public long orElseThrow() { return box.get(); }
    public long orElse(long other) { return box.orElse(other); }
    public boolean equals(Object other) { return other instanceof OptionalLong that && box.equals(that.box); }
}

public record OptionalDouble(Optional<Double> box) {
    public static OptionalDouble empty() { return new OptionalDouble(Optional.empty()); }
    public static OptionalDouble of(double value) { return new OptionalDouble(Optional.of(value)); }
    public boolean isPresent() { return box.isPresent(); }
    public boolean isEmpty() { return box.isEmpty(); }
    public double getAsDouble() { return box.get(); }
    public double orElseThrow() { return box.get(); }
    public double orElse(double other) { return box.orElse(other); }
    public boolean equals(Object other) { return other instanceof OptionalDouble that && box.equals(that.box); }
}
