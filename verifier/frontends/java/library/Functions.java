package java.util.function;

import java.util.Objects;

public interface Function<T, R> {
    R apply(T t);
    static <T> Function<T, T> identity() { return t -> t; }
    default <V> Function<T, V> andThen(Function<R, V> next) { Objects.requireNonNull(next); return t -> next.apply(apply(t)); }
    default <V> Function<V, R> compose(Function<V, T> first) { Objects.requireNonNull(first); return v -> apply(first.apply(v)); }
}

public interface Predicate<T> {
    boolean test(T t);
    static <T> Predicate<T> not(Predicate<T> test) { return test.negate(); }
    default Predicate<T> negate() { return t -> !test(t); }
    default Predicate<T> and(Predicate<T> other) { Objects.requireNonNull(other); return t -> test(t) && other.test(t); }
    default Predicate<T> or(Predicate<T> other) { Objects.requireNonNull(other); return t -> test(t) || other.test(t); }
}

public interface BiFunction<T, U, R> { R apply(T t, U u); }
public interface BiPredicate<T, U> { boolean test(T t, U u); }
public interface ToIntBiFunction<T, U> { int applyAsInt(T t, U u); }
public interface ToDoubleBiFunction<T, U> { double applyAsDouble(T t, U u); }
public interface Consumer<T> { void accept(T t); }
public interface BiConsumer<T, U> { void accept(T t, U u); }
public interface Supplier<T> { T get(); }
public interface BooleanSupplier { boolean getAsBoolean(); }
public interface IntFunction<R> { R apply(int x); }
public interface IntPredicate { boolean test(int x); }
public interface IntConsumer { void accept(int x); }
public interface IntSupplier { int getAsInt(); }
public interface IntUnaryOperator { int applyAsInt(int x); }
public interface IntBinaryOperator { int applyAsInt(int a, int b); }
public interface ToIntFunction<T> { int applyAsInt(T t); }
public interface IntToLongFunction { long applyAsLong(int x); }
public interface IntToDoubleFunction { double applyAsDouble(int x); }
public interface LongFunction<R> { R apply(long x); }
public interface LongPredicate { boolean test(long x); }
public interface LongConsumer { void accept(long x); }
public interface LongSupplier { long getAsLong(); }
public interface LongUnaryOperator { long applyAsLong(long x); }
public interface LongBinaryOperator { long applyAsLong(long a, long b); }
public interface ToLongFunction<T> { long applyAsLong(T t); }
public interface LongToIntFunction { int applyAsInt(long x); }
public interface LongToDoubleFunction { double applyAsDouble(long x); }
public interface DoubleFunction<R> { R apply(double x); }
public interface DoublePredicate { boolean test(double x); }
public interface DoubleConsumer { void accept(double x); }
public interface DoubleSupplier { double getAsDouble(); }
public interface DoubleUnaryOperator { double applyAsDouble(double x); }
public interface DoubleBinaryOperator { double applyAsDouble(double a, double b); }
public interface ToDoubleFunction<T> { double applyAsDouble(T t); }
public interface DoubleToIntFunction { int applyAsInt(double x); }
public interface DoubleToLongFunction { long applyAsLong(double x); }
public interface UnaryOperator<T> extends Function<T, T> {
    static <T> UnaryOperator<T> identity() { return t -> t; }
}
public interface BinaryOperator<T> extends BiFunction<T, T, T> {}
