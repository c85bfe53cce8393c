package java.util;

import java.util.function.*;

public interface SortedMap<K, V> extends Map<K, V> {
    K firstKey();
    K lastKey();
    SortedMap<K, V> headMap(K end);
    SortedMap<K, V> tailMap(K start);
    SortedMap<K, V> subMap(K start, K end);
}

public interface NavigableMap<K, V> extends SortedMap<K, V> {
    Map.Entry<K, V> firstEntry();
    Map.Entry<K, V> lastEntry();
    Map.Entry<K, V> floorEntry(K key);
    Map.Entry<K, V> lowerEntry(K key);
    Map.Entry<K, V> ceilingEntry(K key);
    Map.Entry<K, V> higherEntry(K key);
    NavigableMap<K, V> headMap(K end, boolean inclusive);
    NavigableMap<K, V> tailMap(K start, boolean inclusive);
    NavigableMap<K, V> descendingMap();
    default NavigableMap<K, V> subMap(K start, boolean withStart, K end, boolean withEnd) {
        return tailMap(start, withStart).headMap(end, withEnd);
    }
    default SortedMap<K, V> headMap(K end) { return headMap(end, false); }
    default SortedMap<K, V> tailMap(K start) { return tailMap(start, true); }
    default SortedMap<K, V> subMap(K start, K end) { return subMap(start, true, end, false); }
    default Set<K> descendingKeySet() { return descendingMap().keySet(); }
    private K keyOf(Map.Entry<K, V> entry) { return entry == null ? null : entry.getKey(); }
    default K floorKey(K key) { return keyOf(floorEntry(key)); }
    default K lowerKey(K key) { return keyOf(lowerEntry(key)); }
    default K ceilingKey(K key) { return keyOf(ceilingEntry(key)); }
    default K higherKey(K key) { return keyOf(higherEntry(key)); }
}

public class TreeMap<K, V> extends OrderedMap<K, V> {
    public TreeMap() {}
    @Assumes("order") public TreeMap(Comparator<K> order) { if (order != null) { this.order = order; isNatural = false; } }
    public TreeMap(Map<K, V> others) {
        ListMap<K, V> plain = behind(others);
        if (plain instanceof OrderedMap<K, V> tree && !tree.isNatural) Native.refuse("Copying a sorted map with a comparator is not modelled.");
        for (int at = 0; at < plain.size(); at++) put(plain.keys.get(at), plain.values.get(at));
    }
}

/** A part of a sorted map, or all of it in reverse. */
final class MapRange<K, V> extends OrderedMap<K, V> {
    MapRange(OrderedMap<K, V> whole, boolean isReversed, Predicate<K> range) {
        order = isReversed ? whole.order.reversed() : whole.order;
        this.range = range;
        isNatural = whole.isNatural && !isReversed;
        isFixed = whole.isFixed = true;
    }
    /** Java compares a key with the bounds too, even if the part is empty. */
    private K checked(K key) {
        if (key == null) Native.giveUp("looking for null in a view of a sorted map is not modelled");
        range.test(key);
        return key;
    }
    int position(Object key) { return super.position(checked((K) key)); }
    int rank(K key, boolean orEqual) { return super.rank(checked(key), orEqual); }
    public native V putIfAbsent(K key, V value);
    public native V computeIfAbsent(K key, Function<K, V> make);
    public native V merge(K key, V value, BiFunction<V, V, V> join);
    public native V compute(K key, BiFunction<K, V, V> change);
}

abstract class OrderedMap<K, V> extends ListMap<K, V> implements NavigableMap<K, V> {
    Comparator<K> order = Comparator.naturalOrder();
    boolean isNatural = true;
    /** For a view, which keys lie within its bounds. */
    Predicate<K> range;

    OrderedMap() {}
    public NavigableMap<K, V> headMap(K end, boolean inclusive) { return part(end, key -> order.compare(key, end) < (inclusive ? 1 : 0)); }
    public NavigableMap<K, V> tailMap(K start, boolean inclusive) { return part(start, key -> order.compare(key, start) > (inclusive ? -1 : 0)); }
    private NavigableMap<K, V> part(K bound, Predicate<K> test) {
        if (range != null && !range.test(bound)) Native.giveUp("this bound is outside the part of the map");
        order.compare(bound, bound);
        OrderedMap<K, V> part = new MapRange<K, V>(this, false, range == null ? test : range.and(test));
        for (int at = 0; at < size(); at++) if (test.test(keys.get(at))) part.copy(this, at);
        return part;
    }
    public NavigableMap<K, V> descendingMap() {
        OrderedMap<K, V> reversed = new MapRange<K, V>(this, true, range == null ? key -> true : range);
        for (int at = size() - 1; at >= 0; at--) reversed.copy(this, at);
        return reversed;
    }
    private void copy(OrderedMap<K, V> whole, int at) { keys.add(whole.keys.get(at)); values.add(whole.values.get(at)); }
    boolean isInNaturalOrder() { return isNatural; }
    /** How many keys come before this one, or with `orEqual`, do not come after it. */
    int rank(K key, boolean orEqual) {
        int count = 0;
        for (K other : keys) if (order.compare(key, other) > (orEqual ? -1 : 0)) count++;
        return count;
    }
    int position(Object key) {
        if (isNatural) Objects.requireNonNull((Comparable<K>) key);
        for (int at = 0; at < size(); at++) if (order.compare((K) key, keys.get(at)) == 0) return at;
        return -1;
    }
    void insert(K key, V value, boolean computed) {
        if (isEmpty()) order.compare(key, key);
        int at = rank(key, false);
        keys.add(at, key);
        values.add(at, value);
    }
    private Map.Entry<K, V> entryAt(int at) { return at < 0 || at >= size() ? null : new Pair<K, V>(null, keys.get(at), values.get(at)); }
    public K firstKey() { return keys.iterator().next(); }
    public K lastKey() { firstKey(); return keys.get(size() - 1); }
    public Map.Entry<K, V> firstEntry() { return entryAt(0); }
    public Map.Entry<K, V> lastEntry() { return entryAt(size() - 1); }
    public Map.Entry<K, V> floorEntry(K key) { return entryAt(rank(key, true) - 1); }
    public Map.Entry<K, V> lowerEntry(K key) { return entryAt(rank(key, false) - 1); }
    public Map.Entry<K, V> ceilingEntry(K key) { return entryAt(rank(key, false)); }
    public Map.Entry<K, V> higherEntry(K key) { return entryAt(rank(key, true)); }
}
