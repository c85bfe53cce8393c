package java.util;

import java.util.stream.Stream;

public interface Set<E> extends Collection<E> {
    static <E> Set<E> copyOf(Collection<E> items) {
        ListMap<E, Object> map = new ShuffledMap<>();
        for (E item : ListMap.inAnyOrder(items)) map.put(item, true);
        return new FixedSet<E>(map.keySet());
    }
    static <E> Set<E> of(E... items) {
        ListMap<E, Object> map = new ShuffledMap<>();
        for (E item : items) if (map.put(item, true) != null) throw new IllegalArgumentException(Native.hiddenText());
        return new FixedSet<E>(map.keySet());
    }
}

class FixedSet<E> extends ReadOnlySet<E> {
    final Set<E> set;

    FixedSet(Set<E> set) { super(set, item -> item); this.set = set; }
    public boolean contains(Object item) { return set.contains(item); }
    public boolean equals(Object other) { return set.equals(other); }
    public Stream<E> stream() { return set.stream(); }
}

class KeySet<E> extends MapView<E> implements Set<E> {
    final ListMap<E, Object> map;

    KeySet(ListMap<E, Object> map) { this.map = map; }
    public int size() { return map.size(); }
    public boolean contains(Object item) { return map.containsKey(item); }
    public boolean remove(Object item) { boolean had = contains(item); map.remove(item); return had; }
    public void clear() { map.clear(); }
    public boolean removeAll(Collection<?> others) {
        if (map instanceof OrderedMap || others instanceof TreeSet || contains(null)) Native.refuse("`removeAll` on these sets is not modelled.");
        boolean changed = false;
        for (E item : new ArrayList<E>(map.keys)) if (others.contains(item)) changed |= remove(item);
        return changed;
    }
    public Iterator<E> iterator() { return new MapCursor<E, E>(map, key -> key); }
    public Stream<E> stream() { return Stream.over(this).knownAsSorted(map.isInNaturalOrder()); }
    public boolean equals(Object other) {
        if (!(other instanceof Set<?> that) || that.size() != size()) return false;
        try {
            return containsAll(that);
        } catch (ClassCastException | NullPointerException unfit) {
            return false;
        }
    }
}

abstract class StoredSet<E> extends KeySet<E> implements java.io.Serializable {
    StoredSet(ListMap<E, Object> map) { super(map); }
    public boolean add(E item) { return map.put(item, true) == null; }
}

public class HashSet<E> extends StoredSet<E> {
    HashSet(HashMap<E, Object> map, boolean linked) { super(map); }
    public HashSet() { super(new HashMap<E, Object>()); }
    public HashSet(int capacity) { super(new HashMap<E, Object>(capacity)); }
    public HashSet(Collection<E> items) {
        this();
        for (E item : ListMap.inAnyOrder(items)) add(item);
        ((HashMap<E, Object>) map).isOrderKnown = items instanceof List && items.size() < 12;
    }
}

public class LinkedHashSet<E> extends HashSet<E> {
    public LinkedHashSet() { super(new LinkedHashMap<E, Object>(), true); }
    public LinkedHashSet(Collection<E> items) { this(); addAll(items); }
}

public class TreeSet<E> extends StoredSet<E> {
    public TreeSet() { super(new TreeMap<E, Object>()); }
    public TreeSet(Comparator<E> order) { super(new TreeMap<E, Object>(order)); }
    public TreeSet(Collection<E> items) {
        this();
        if (items instanceof TreeSet) Native.refuse("Copying a sorted set is not modelled.");
        for (E item : ListMap.inAnyOrder(items)) add(item);
    }
    public native boolean removeAll(Collection<?> others);
    private TreeMap<E, Object> tree() { return (TreeMap<E, Object>) map; }
    public E first() { return tree().firstKey(); }
    public E last() { return tree().lastKey(); }
    public E floor(E item) { return tree().floorKey(item); }
    public E ceiling(E item) { return tree().ceilingKey(item); }
}

public final class EnumSet<E extends Enum<E>> extends StoredSet<E> {
    private EnumSet() { super(new EnumMap<E, Object>()); }
    public static <E extends Enum<E>> EnumSet<E> noneOf(Class<E> type) { Native.constantsOf(type); return new EnumSet<E>(); }
    public static <E extends Enum<E>> EnumSet<E> allOf(Class<E> type) {
        EnumSet<E> set = new EnumSet<E>();
        Object constants = Native.constantsOf(type);
        for (int at = 0; at < Native.size(constants); at++) set.add((E) Native.item(constants, at));
        return set;
    }
    public static <E extends Enum<E>> EnumSet<E> range(E first, E last) {
        if (first.compareTo(last) > 0) throw new IllegalArgumentException(first + " > " + last);
        EnumSet<E> set = new EnumSet<E>();
        Object constants = Native.constantsOf(first);
        for (int at = first.ordinal(); at <= last.ordinal(); at++) set.add((E) Native.item(constants, at));
        return set;
    }
    public static <E extends Enum<E>> EnumSet<E> of(E first, E... rest) {
        EnumSet<E> set = new EnumSet<E>();
        set.add(first);
        for (E item : rest) set.add(item);
        return set;
    }
}

/** How it answers an attempt to change it is not modelled. */
final class SmallSet<E> extends FixedSet<E> {
    SmallSet(Set<E> set) { super(set); }
}
