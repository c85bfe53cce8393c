package java.util;

import java.util.function.*;

public interface Map<K, V> {
    interface Entry<K, V> {
        K getKey();
        V getValue();
        V setValue(V value);
        static <K, V> Comparator<Entry<K, V>> comparingByKey() { return Comparator.comparing(entry -> entry.getKey()); }
        static <K, V> Comparator<Entry<K, V>> comparingByValue() { return Comparator.comparing(entry -> entry.getValue()); }
    }

    int size();
    boolean containsKey(Object key);
    V get(Object key);
    V getOrDefault(Object key, V otherwise);
    V put(K key, V value);
    void putAll(Map<K, V> others);
    V putIfAbsent(K key, V value);
    V computeIfAbsent(K key, Function<K, V> make);
    V merge(K key, V value, BiFunction<V, V, V> join);
    V remove(Object key);
    void clear();
    Set<K> keySet();
    Collection<V> values();
    Set<Entry<K, V>> entrySet();

    default boolean isEmpty() { return size() == 0; }
    default V compute(K key, BiFunction<K, V, V> change) {
        // A hash table puts such a key first in its bucket, as it does a merged one.
        if (this instanceof FixedMap) throw new UnsupportedOperationException(Native.hiddenText());
        ListMap.behind(this).beforeComputing();
        int before = size();
        V old = get(key), value = change.apply(key, old);
        if (size() != before) Native.giveUp("this map is changed while a value of it is computed");
        if (value == null) remove(key);
        else merge(key, value, (a, b) -> b);
        return value;
    }
    default V computeIfPresent(K key, BiFunction<K, V, V> change) {
        if (this instanceof FixedMap) throw new UnsupportedOperationException(Native.hiddenText());
        int before = size();
        V old = get(key), value = old == null ? null : change.apply(key, old);
        if (size() != before) Native.giveUp("this map is changed while a value of it is computed");
        if (value != null) put(key, value);
        else if (old != null) remove(key);
        return value;
    }
    default V replace(K key, V value) { return this instanceof FixedMap || containsKey(key) ? put(key, value) : null; }
    static <K, V> Map<K, V> copyOf(Map<K, V> others) {
        ListMap<K, V> plain = ListMap.behind(others), map = new ShuffledMap<>();
        for (int at = 0; at < plain.size(); at++) map.put(plain.keys.get(at), Objects.requireNonNull(plain.values.get(at)));
        return new FixedMap<K, V>(map);
    }
    default boolean containsValue(Object value) { return values().contains(value); }
    default void forEach(BiConsumer<K, V> action) {
        Objects.requireNonNull(action);
        int before = size();
        for (Entry<K, V> entry : entrySet()) action.accept(entry.getKey(), entry.getValue());
        if (size() != before) Native.giveUp("this collection is changed while it is iterated");
    }

    static <K, V> Entry<K, V> entry(K key, V value) { return new Pair<K, V>(null, Objects.requireNonNull(key), Objects.requireNonNull(value)); }
    static <K, V> Map<K, V> ofEntries(Entry<K, V>... entries) {
        Object[] flat = new Object[2 * entries.length];
        for (int at = 0; at < entries.length; at++) {
            flat[2 * at] = entries[at].getKey();
            flat[2 * at + 1] = entries[at].getValue();
        }
        return ListMap.fixed(flat);
    }
    static <K, V> Map<K, V> of() { return ListMap.fixed(new Object[] {}); }
    static <K, V> Map<K, V> of(K k1, V v1) { return ListMap.fixed(new Object[] {k1, v1}); }
    static <K, V> Map<K, V> of(K k1, V v1, K k2, V v2) { return ListMap.fixed(new Object[] {k1, v1, k2, v2}); }
    static <K, V> Map<K, V> of(K k1, V v1, K k2, V v2, K k3, V v3) { return ListMap.fixed(new Object[] {k1, v1, k2, v2, k3, v3}); }
    static <K, V> Map<K, V> of(K k1, V v1, K k2, V v2, K k3, V v3, K k4, V v4) { return ListMap.fixed(new Object[] {k1, v1, k2, v2, k3, v3, k4, v4}); }
    static <K, V> Map<K, V> of(K k1, V v1, K k2, V v2, K k3, V v3, K k4, V v4, K k5, V v5) { return ListMap.fixed(new Object[] {k1, v1, k2, v2, k3, v3, k4, v4, k5, v5}); }
    static <K, V> Map<K, V> of(K k1, V v1, K k2, V v2, K k3, V v3, K k4, V v4, K k5, V v5, K k6, V v6) { return ListMap.fixed(new Object[] {k1, v1, k2, v2, k3, v3, k4, v4, k5, v5, k6, v6}); }
    static <K, V> Map<K, V> of(K k1, V v1, K k2, V v2, K k3, V v3, K k4, V v4, K k5, V v5, K k6, V v6, K k7, V v7) { return ListMap.fixed(new Object[] {k1, v1, k2, v2, k3, v3, k4, v4, k5, v5, k6, v6, k7, v7}); }
    static <K, V> Map<K, V> of(K k1, V v1, K k2, V v2, K k3, V v3, K k4, V v4, K k5, V v5, K k6, V v6, K k7, V v7, K k8, V v8) { return ListMap.fixed(new Object[] {k1, v1, k2, v2, k3, v3, k4, v4, k5, v5, k6, v6, k7, v7, k8, v8}); }
    static <K, V> Map<K, V> of(K k1, V v1, K k2, V v2, K k3, V v3, K k4, V v4, K k5, V v5, K k6, V v6, K k7, V v7, K k8, V v8, K k9, V v9) { return ListMap.fixed(new Object[] {k1, v1, k2, v2, k3, v3, k4, v4, k5, v5, k6, v6, k7, v7, k8, v8, k9, v9}); }
    static <K, V> Map<K, V> of(K k1, V v1, K k2, V v2, K k3, V v3, K k4, V v4, K k5, V v5, K k6, V v6, K k7, V v7, K k8, V v8, K k9, V v9, K k10, V v10) { return ListMap.fixed(new Object[] {k1, v1, k2, v2, k3, v3, k4, v4, k5, v5, k6, v6, k7, v7, k8, v8, k9, v9, k10, v10}); }
}

final class Pair<K, V> implements Map.Entry<K, V> {
    private final ListMap<K, V> map;
    private final K key;
    private final V first;
    private final integer removals;

    Pair(ListMap<K, V> map, K key, V value) { this.map = map; this.key = key; first = value; removals = map == null ? 0 : map.removals; }
    /** After a removal, the key can have a new entry, and a tree can reuse this one for another key. */
    private void check() {
        if (map != null && map.removals != removals && (map instanceof OrderedMap || map.refilled > removals)) {
            Native.giveUp("an entry is used after one was removed from its map");
        }
    }
    private int position() {
        check();
        int at = map.position(key);
        if (at < 0) Native.giveUp("an entry is used after it was removed from its map");
        return at;
    }
    public K getKey() { check(); return key; }
    public V getValue() { return map == null ? first : map.values.get(position()); }
    public V setValue(V value) {
        if (map == null) throw new UnsupportedOperationException("not supported");
        if (map.isFixed || map.rejectsNull) map.beforeChange(value == null);
        return map.values.set(position(), value);
    }
    public boolean equals(Object other) {
        return other instanceof Map.Entry<?, ?> that && Objects.equals(key, that.getKey()) && Objects.equals(getValue(), that.getValue());
    }
    public int hashCode() { return Objects.hashCode(key) ^ Objects.hashCode(getValue()); }
    public String toString() { return key + "=" + getValue(); }
}

/** A map as two lists. Subclasses choose where a key goes, and the order of iteration. */
abstract class ListMap<K, V> implements Map<K, V>, java.io.Serializable {
    final ArrayList<K> keys = new ArrayList<>();
    final ArrayList<V> values = new ArrayList<>();
    /** How often keys were removed, and that count as it was at the last insertion. */
    integer removals = 0, refilled = 0;
    /** A view of a sorted map is a copy here, so neither may change once it is made. */
    boolean isFixed;
    boolean rejectsNull;

    ListMap() {}
    static <K, V> Map<K, V> fixed(Object[] flat) {
        ListMap<K, V> map = new ShuffledMap<>();
        for (int at = 0; at < flat.length; at += 2) {
            if (map.put((K) flat[at], (V) Objects.requireNonNull(flat[at + 1])) != null) throw new IllegalArgumentException(Native.hiddenText());
        }
        return new FixedMap<K, V>(map);
    }
    static <K, V> ListMap<K, V> behind(Map<K, V> map) { return map instanceof FixedMap<K, V> fixed ? behind(fixed.map) : (ListMap<K, V>) map; }
    /** The items, for work whose result does not depend on their order. */
    static <E> Iterable<E> inAnyOrder(Collection<E> all) {
        if (all instanceof FixedSet<E> fixed) return inAnyOrder(fixed.set);
        return all instanceof KeySet<E> keys ? keys.map.keys : all;
    }

    final void beforeChange(boolean storesNull) {
        if (isFixed) Native.giveUp("changing a sorted map after a view of it is made is not modelled");
        if (storesNull && rejectsNull) throw new NullPointerException(Native.hiddenText());
    }
    int position(Object key) {
        if (!Native.isOwnKey(key)) return Native.find(keys.items, key);
        if (key instanceof Number) return keys.indexOf(key);
        if (!Native.hasOwnHash(key)) Native.refuse("A key whose class has `equals` and no `hashCode` is not modelled.");
        Native.assumeSteadyKeys();
        return keys.indexOf(key);
    }
    void insert(K key, V value, boolean computed) { keys.add(key); values.add(value); }
    void removeAt(int at) { keys.remove(at); values.remove(at); }
    void beforeComputing() {}
    boolean isInNaturalOrder() { return false; }
    List<K> ordered() { return new ArrayList<K>(keys); }

    public int size() { return keys.size(); }
    public boolean containsKey(Object key) { return position(key) >= 0; }
    public V get(Object key) { return getOrDefault(key, null); }
    public V getOrDefault(Object key, V otherwise) {
        int at = position(key);
        return at < 0 ? otherwise : (V) Native.item(values.items, at);
    }
    public V put(K key, V value) { return store(key, value, false); }
    private V store(K key, V value, boolean computed) {
        if (isFixed || rejectsNull) beforeChange(value == null);
        int at = position(key);
        if (at >= 0) return values.set(at, value);
        insert(key, value, computed);
        refilled = removals;
        return null;
    }
    public void putAll(Map<K, V> others) { for (K key : others.keySet()) put(key, others.get(key)); }
    public V putIfAbsent(K key, V value) { V old = get(key); return old == null ? put(key, value) : old; }
    public V computeIfAbsent(K key, Function<K, V> make) {
        Objects.requireNonNull(make);
        beforeComputing();
        V value = get(key);
        if (value != null) return value;
        integer version = keys.changes;
        value = make.apply(key);
        if (version != keys.changes) throw new ConcurrentModificationException();
        if (value != null) store(key, value, true);
        return value;
    }
    public V merge(K key, V value, BiFunction<V, V, V> join) {
        Objects.requireNonNull(join);
        Objects.requireNonNull(value);
        beforeComputing();
        integer version = keys.changes;
        V old = get(key), merged = old == null ? value : join.apply(old, value);
        if (version != keys.changes) throw new ConcurrentModificationException();
        if (merged == null) remove(key);
        else store(key, merged, true);
        return merged;
    }
    public V remove(Object key) {
        int at = position(key);
        if (at < 0) return null;
        beforeChange(false);
        V old = values.get(at);
        removeAt(at);
        removals++;
        return old;
    }
    public void clear() { beforeChange(false); keys.clear(); values.clear(); removals++; }
    public Set<K> keySet() { return new KeySet<K>((ListMap<K, Object>) this); }
    public Collection<V> values() { return new Values<K, V>(this); }
    public Set<Map.Entry<K, V>> entrySet() { return new Entries<K, V>(this); }
    public boolean equals(Object other) {
        if (!(other instanceof Map<?, ?> that) || that.size() != size()) return false;
        ListMap<?, ?> plain = behind(that);
        if (plain instanceof OrderedMap || keys.contains(null) || (rejectsNull && plain.keys.contains(null))) Native.refuse("`equals` on these maps is not modelled.");
        for (K key : keys) if (!plain.containsKey(key) || !Objects.equals(get(key), plain.get(key))) return false;
        return true;
    }
    public String toString() {
        String text = Listing.text(entrySet());
        return "{" + text.substring(1, text.length() - 1) + "}";
    }
}

final class MapCursor<K, E> implements Iterator<E> {
    private final ListMap<K, ?> map;
    private final Iterator<K> keys;
    private final Function<K, E> view;
    private integer expected;
    private K last;
    private boolean canRemove;

    MapCursor(ListMap<K, ?> map, Function<K, E> view) {
        this.map = map;
        this.view = view;
        keys = map.ordered().iterator();
        expected = map.keys.changes;
    }
    private void check() { if (expected != map.keys.changes) Native.giveUp("this collection is changed while it is iterated"); }
    public boolean hasNext() {
        if (map.rejectsNull) check();
        return keys.hasNext();
    }
    public E next() { check(); last = keys.next(); canRemove = true; return view.apply(last); }
    public void remove() {
        if (!canRemove) throw new IllegalStateException();
        check();
        map.remove(last);
        canRemove = false;
        expected = map.keys.changes;
    }
}

abstract class MapView<E> implements Collection<E> {
    MapView() {}
    public boolean add(E item) { throw new UnsupportedOperationException(Native.hiddenText()); }
    public native boolean contains(Object item);
    public native boolean remove(Object item);
    public native void clear();
    public native boolean equals(Object other);
    public void forEach(Consumer<E> action) {
        Objects.requireNonNull(action);
        int before = size();
        for (E item : this) action.accept(item);
        if (size() != before) Native.giveUp("this collection is changed while it is iterated");
    }
    public String toString() { return Listing.text(this); }
}

final class Values<K, V> extends MapView<V> {
    private final ListMap<K, V> map;

    Values(ListMap<K, V> map) { this.map = map; }
    public int size() { return map.size(); }
    public boolean contains(Object item) { return map.values.contains(map.rejectsNull ? Objects.requireNonNull(item) : item); }
    public Iterator<V> iterator() { return new MapCursor<K, V>(map, key -> map.get(key)); }
}

final class Entries<K, V> extends MapView<Map.Entry<K, V>> implements Set<Map.Entry<K, V>> {
    private final ListMap<K, V> map;

    Entries(ListMap<K, V> map) { this.map = map; }
    public int size() { return map.size(); }
    public Iterator<Map.Entry<K, V>> iterator() { return new MapCursor<K, Map.Entry<K, V>>(map, key -> new Pair<K, V>(map, key, null)); }
}

public class LinkedHashMap<K, V> extends HashMap<K, V> {
    public LinkedHashMap() {}
    public LinkedHashMap(int capacity) { super(capacity); }
    public LinkedHashMap(Map<K, V> others) { putAll(others); }
    public void putAll(Map<K, V> others) { for (K key : others.keySet()) put(key, others.get(key)); }
    List<K> ordered() { return new ArrayList<K>(keys); }
}

/** Its order is that of OpenJDK's table: by bucket, and then by place in the bucket's chain. */
public class HashMap<K, V> extends ListMap<K, V> {
    private final ArrayList<Boolean> atFront = new ArrayList<>();
    private int buckets = 16, insertions;
    boolean isOrderKnown = true;

    public HashMap() {}
    public HashMap(int capacity) {
        if (capacity < 0) throw new IllegalArgumentException("Illegal initial capacity: " + capacity);
        isOrderKnown = false;
    }
    public HashMap(Map<K, V> others) { putAll(others); }
    public void putAll(Map<K, V> others) {
        ListMap<K, V> plain = behind(others);
        for (int at = 0; at < plain.size(); at++) put(plain.keys.get(at), plain.values.get(at));
        isOrderKnown = false;
    }
    void beforeComputing() { if (4L * size() > 3L * buckets) buckets *= 2; }
    void insert(K key, V value, boolean computed) {
        super.insert(key, value, computed);
        atFront.add(computed);
        insertions++;
        if (!computed) beforeComputing();
    }
    void removeAt(int at) { super.removeAt(at); atFront.remove(at); }
    public void clear() { super.clear(); atFront.clear(); }
    List<K> ordered() {
        ArrayList<K> chain = new ArrayList<>();
        int[] crowding = new int[16];
        for (int at = 0; at < size(); at++) {
            if (atFront.get(at)) chain.add(0, keys.get(at));
            else chain.add(keys.get(at));
        }
        if (size() < 2) return chain;
        // Long chains change the table, and become trees.
        for (K key : keys) isOrderKnown &= ++crowding[bucket(key) % 16] + insertions - size() < 8;
        if (!isOrderKnown) Native.giveUp("the order of this hash table is not modelled");
        chain.insertionSort((a, b) -> bucket(a) - bucket(b));
        return chain;
    }
    private int bucket(K key) {
        if (key instanceof Enum) Native.refuse("The order of enum keys in a hash table changes from run to run.");
        int hash = Objects.hashCode(key);
        return Math.floorMod(hash ^ hash >>> 16, buckets);
    }
}

/** The table behind `Map.of` and `Set.of`. */
final class ShuffledMap<K, V> extends ListMap<K, V> {
    ShuffledMap() {}
    int position(Object key) { return super.position(Objects.requireNonNull(key)); }
    List<K> ordered() {
        if (size() > 1) Native.refuse("The order of `Map.of` and `Set.of` changes from run to run.");
        return super.ordered();
    }
}

public class EnumMap<K extends Enum<K>, V> extends ListMap<K, V> {
    EnumMap() {}
    public EnumMap(Class<K> type) { Native.constantsOf(type); }
    public EnumMap(Map<K, V> others) {
        if (others.isEmpty() && !(others instanceof EnumMap)) throw new IllegalArgumentException("Specified map is empty");
        putAll(others);
    }
    public void putAll(Map<K, V> others) {
        ListMap<K, V> plain = behind(others);
        if (plain.keys.contains(null)) Native.giveUp("copying a null key into an enum map is not modelled");
        for (int at = 0; at < plain.size(); at++) put(plain.keys.get(at), plain.values.get(at));
    }
    void insert(K key, V value, boolean computed) { super.insert(Objects.requireNonNull(key), value, computed); }
    List<K> ordered() { List<K> all = super.ordered(); all.sort(null); return all; }
}

class FixedMap<K, V> implements Map<K, V> {
    final Map<K, V> map;

    FixedMap(Map<K, V> map) { this.map = Objects.requireNonNull(map); }
    public int size() { return map.size(); }
    public boolean containsKey(Object key) { return map.containsKey(key); }
    public V get(Object key) { return map.get(key); }
    public V getOrDefault(Object key, V otherwise) { return map.getOrDefault(key, otherwise); }
    public V put(K key, V value) { throw new UnsupportedOperationException(Native.hiddenText()); }
    public void putAll(Map<K, V> others) { throw new UnsupportedOperationException(Native.hiddenText()); }
    public V putIfAbsent(K key, V value) { throw new UnsupportedOperationException(Native.hiddenText()); }
    public V computeIfAbsent(K key, Function<K, V> make) { throw new UnsupportedOperationException(Native.hiddenText()); }
    public V merge(K key, V value, BiFunction<V, V, V> join) { throw new UnsupportedOperationException(Native.hiddenText()); }
    public V remove(Object key) { throw new UnsupportedOperationException(Native.hiddenText()); }
    public void clear() { throw new UnsupportedOperationException(Native.hiddenText()); }
    public Set<K> keySet() { return new FixedSet<K>(map.keySet()); }
    public Collection<V> values() { return new ReadOnly<V>(map.values(), value -> value); }
    public Set<Map.Entry<K, V>> entrySet() {
        return new ReadOnlySet<Map.Entry<K, V>>(map.entrySet(), entry -> new Pair<K, V>(null, entry.getKey(), entry.getValue()));
    }
    public boolean equals(Object other) { return map.equals(other); }
    public String toString() { return map.toString(); }
}

/** A view through which nothing can be changed. How it reports an attempt is not modelled. */
class ReadOnly<E> extends MapView<E> {
    private final Collection<E> all;
    private final Function<E, E> view;

    ReadOnly(Collection<E> all, Function<E, E> view) { this.all = Objects.requireNonNull(all); this.view = view; }
    public int size() { return all.size(); }
    public boolean contains(Object item) {
        if (item == null) Native.giveUp("looking for null in an unmodifiable collection is not modelled");
        return all.contains(item);
    }
    public native boolean addAll(Collection<E> others);
    public native boolean removeIf(Predicate<E> test);
    public Iterator<E> iterator() {
        Iterator<E> items = all.iterator();
        return new Iterator<E>() {
            public boolean hasNext() { return items.hasNext(); }
            public E next() { return view.apply(items.next()); }
        };
    }
}

class ReadOnlySet<E> extends ReadOnly<E> implements Set<E> {
    ReadOnlySet(Collection<E> all, Function<E, E> view) { super(all, view); }
}

/** How it answers an attempt to change it is not modelled. */
final class SmallMap<K, V> extends FixedMap<K, V> {
    SmallMap() { super(new LinkedHashMap<K, V>()); }
    public native V remove(Object key);
    public native void putAll(Map<K, V> others);
    public native void clear();
}
