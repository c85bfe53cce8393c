package java.util.concurrent;

import java.util.*;
import java.util.function.*;

public interface ConcurrentMap<K, V> extends Map<K, V> {}

/** A run has one thread, so this differs from other maps only in rejecting null, and in its order. */
public class ConcurrentHashMap<K, V> extends ListMap<K, V> implements ConcurrentMap<K, V> {
    public ConcurrentHashMap() { rejectsNull = true; }
    public ConcurrentHashMap(int capacity) {
        this();
        if (capacity < 0) throw new IllegalArgumentException();
    }
    public ConcurrentHashMap(Map<K, V> others) { this(); putAll(others); }
    int position(Object key) { return super.position(Objects.requireNonNull(key)); }
    List<K> ordered() {
        if (size() > 1) Native.giveUp("the order of this hash table is not modelled");
        return super.ordered();
    }
    public void putAll(Map<K, V> others) {
        ListMap<K, V> plain = behind(others);
        if (plain.keys.contains(null) || plain.values.contains(null)) Native.giveUp("copying null into this map is not modelled");
        for (int at = 0; at < plain.size(); at++) put(plain.keys.get(at), plain.values.get(at));
    }
    public V putIfAbsent(K key, V value) { return super.putIfAbsent(key, Objects.requireNonNull(value)); }
    public V replace(K key, V value) { return super.replace(key, Objects.requireNonNull(value)); }
    public V computeIfAbsent(K key, Function<K, V> make) {
        Objects.requireNonNull(make);
        return super.computeIfAbsent(key, given -> alone(() -> make.apply(given)));
    }
    public V merge(K key, V value, BiFunction<V, V, V> join) {
        Objects.requireNonNull(join);
        return super.merge(key, value, (a, b) -> alone(() -> join.apply(a, b)));
    }
    private V alone(Supplier<V> work) {
        integer version = keys.changes;
        V value = work.get();
        if (version != keys.changes) Native.giveUp("this map is changed while a value of it is computed");
        return value;
    }
}
