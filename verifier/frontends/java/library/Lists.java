package java.util;

import java.util.function.*;
import java.util.stream.Stream;

public interface Iterator<E> {
    boolean hasNext();
    E next();
    default void remove() { throw new UnsupportedOperationException("remove"); }
}

public interface Collection<E> extends Iterable<E> {
    int size();
    boolean add(E item);
    boolean contains(Object item);
    boolean remove(Object item);
    void clear();

    default boolean isEmpty() { return size() == 0; }
    default boolean addAll(Collection<E> others) {
        boolean changed = false;
        for (E item : new ArrayList<E>(others)) changed |= add(item);
        return changed;
    }
    default boolean containsAll(Collection<?> others) {
        for (Object item : ListMap.inAnyOrder(others)) if (!contains(item)) return false;
        return true;
    }
    default boolean removeAll(Collection<?> others) { return removeIf(others::contains); }
    default boolean retainAll(Collection<?> others) { return removeIf(Predicate.<E>not(others::contains)); }
    default boolean removeIf(Predicate<E> test) {
        Objects.requireNonNull(test);
        boolean changed = false;
        for (Iterator<E> items = iterator(); items.hasNext(); ) {
            if (test.test(items.next())) {
                items.remove();
                changed = true;
            }
        }
        return changed;
    }
    default Stream<E> stream() { return Stream.over(this); }
    default Object[] toArray() { return toArray(new Object[0]); }
    default <T> T[] toArray(T[] array) {
        if (array.length > 0 && array.length >= size()) {
            int at = 0;
            for (Object item : this) array[at++] = (T) item;
            if (at < array.length) array[at] = null;
            return array;
        }
        return size() == 0 ? array : Native.arrayOfItems(array, new ArrayList<E>(this).items);
    }
}

public interface List<E> extends Collection<E> {
    E get(int index);
    E set(int index, E item);
    void add(int index, E item);
    E remove(int index);
    int indexOf(Object item);
    int lastIndexOf(Object item);
    void sort(Comparator<E> order);
    default boolean addAll(int index, Collection<E> others) {
        if (this instanceof FixedList) throw new UnsupportedOperationException(Native.hiddenText());
        if (!(this instanceof ArrayList || this instanceof LinkedList)) Native.giveUp("adding to this list is not modelled");
        Native.checkIndex(index, size() + 1);
        List<E> copy = new ArrayList<E>(others);
        for (E item : copy) add(index++, item);
        if (this instanceof ArrayList<E> list) list.changes++;
        return !copy.isEmpty();
    }
    default List<E> subList(int start, int end) {
        if (start < 0 || start > end || end > size()) Native.giveUp("the bounds of this part of a list are outside it");
        return new SubList<E>((Listing<E>) this, start, end);
    }
    default void replaceAll(UnaryOperator<E> change) {
        if (this instanceof FixedList || this instanceof SmallList) Native.giveUp("changing this list is not modelled");
        int before = size();
        for (int at = 0; at < before; at++) set(at, change.apply(get(at)));
        if (size() != before) Native.giveUp("this collection is changed while it is iterated");
        if (this instanceof ArrayList<E> list) list.changes++;
    }

    static <E> List<E> of(E... items) { return copyOf(Arrays.asList(items)); }
    static <E> List<E> copyOf(Collection<E> items) {
        List<E> copy = new ArrayList<E>(items);
        for (E item : copy) Objects.requireNonNull(item);
        return new FixedList<E>(copy, false);
    }
}

/** What the library's lists share. */
abstract class Listing<E> implements List<E> {
    integer changes = 0;

    Listing() {}
    static String text(Collection<?> items) {
        String text = "[", separator = "";
        for (Object item : items) {
            text += separator + item;
            separator = ", ";
        }
        return text + "]";
    }
    public boolean contains(Object item) { return indexOf(item) >= 0; }
    public int indexOf(Object item) {
        for (int at = 0; at < size(); at++) if (Objects.equals(item, get(at))) return at;
        return -1;
    }
    public int lastIndexOf(Object item) {
        int found = -1;
        for (int at = 0; at < size(); at++) if (Objects.equals(item, get(at))) found = at;
        return found;
    }
    public boolean remove(Object item) {
        int at = indexOf(item);
        if (at >= 0) remove(at);
        return at >= 0;
    }
    public boolean add(E item) { throw new UnsupportedOperationException(Native.hiddenText()); }
    public void add(int index, E item) { throw new UnsupportedOperationException(Native.hiddenText()); }
    public E remove(int index) { throw new UnsupportedOperationException(Native.hiddenText()); }
    public void clear() { if (size() > 0) throw new UnsupportedOperationException(Native.hiddenText()); }
    @Assumes("order") public void sort(Comparator<E> order) {
        try {
            insertionSort(order == null ? Comparator.<E>naturalOrder() : order);
        } catch (Throwable failure) {
            // Java compares other pairs, so it can throw something else and leave another order.
            Native.giveUp("a sort that throws is not modelled");
        }
    }
    void insertionSort(Comparator<E> order) {
        for (int next = 1; next < size(); next++) {
            for (int at = next; at > 0; at--) {
                E item = get(at), before = get(at - 1);
                if (order.compare(item, before) >= 0) break;
                set(at, before);
                set(at - 1, item);
            }
        }
    }
    integer version() { return changes; }
    public Iterator<E> iterator() { return new Cursor<E>(this); }
    public boolean equals(Object other) {
        if (!(other instanceof List<?> that) || that.size() != size()) return false;
        for (int at = 0; at < size(); at++) if (!Objects.equals(get(at), that.get(at))) return false;
        return true;
    }
    public int hashCode() {
        int hash = 1;
        for (E item : this) hash = 31 * hash + Objects.hashCode(item);
        return hash;
    }
    public String toString() { return text(this); }
}

final class Cursor<E> implements Iterator<E> {
    private final Listing<E> list;
    private integer expected;
    private int next;
    private boolean canRemove;

    Cursor(Listing<E> list) { this.list = list; expected = list.version(); }
    public boolean hasNext() { return list.version() == expected ? next < list.size() : hasNextAfterChange(); }
    private boolean hasNextAfterChange() {
        if (!(list instanceof ArrayList)) Native.giveUp("this collection is changed while it is iterated");
        return next != list.size();
    }
    public E next() {
        if (list.version() != expected) throw new ConcurrentModificationException();
        if (next >= list.size()) throw new NoSuchElementException();
        canRemove = true;
        return list.get(next++);
    }
    public void remove() {
        if (list instanceof FixedList || list instanceof ArrayView) throw new UnsupportedOperationException(Native.hiddenText());
        if (!canRemove) throw new IllegalStateException();
        if (list.version() != expected) throw new ConcurrentModificationException();
        list.remove(--next);
        canRemove = false;
        expected = list.version();
    }
}

abstract class StoredList<E> extends Listing<E> implements java.io.Serializable {
    Object items = Native.items();

    StoredList() {}
    void outside() { throw new IndexOutOfBoundsException(Native.hiddenText()); }
    public int size() { return Native.size(items); }
    public E get(int index) { if (index < 0 || index >= size()) outside(); return (E) Native.item(items, index); }
    public E set(int index, E item) { E old = get(index); Native.setItem(items, index, item); return old; }
    public boolean add(E item) { Native.addItem(items, item); changes++; return true; }
    public void add(int index, E item) { if (index < 0 || index > size()) outside(); Native.insertItem(items, index, item); changes++; }
    public E remove(int index) { E old = get(index); Native.removeItem(items, index); changes++; return old; }
    public void clear() { items = Native.items(); changes++; }
}

public class ArrayList<E> extends StoredList<E> {
    public ArrayList() {}
    public ArrayList(int capacity) { if (capacity < 0) throw new IllegalArgumentException("Illegal Capacity: " + capacity); }
    public ArrayList(Collection<E> others) {
        if (others instanceof StoredList<E> list) items = Native.copyOfItems(list.items);
        else for (E item : others) Native.addItem(items, item);
    }
    public boolean addAll(Collection<E> others) { changes++; return super.addAll(others); }
    public void sort(Comparator<E> order) { super.sort(order); changes++; }
    public boolean removeIf(Predicate<E> test) {
        Objects.requireNonNull(test);
        ArrayList<E> kept = new ArrayList<>();
        forEach(item -> { if (!test.test(item)) kept.add(item); });
        if (kept.size() == size()) return false;
        items = kept.items;
        changes++;
        return true;
    }
    public void forEach(Consumer<E> action) {
        Objects.requireNonNull(action);
        integer expected = changes;
        for (int at = 0; changes == expected && at < size(); at++) action.accept(get(at));
        if (changes != expected) throw new ConcurrentModificationException();
    }
}

public class EmptyStackException extends RuntimeException {
    public EmptyStackException() {}
}

public class Stack<E> extends StoredList<E> {
    public Stack() {}
    void outside() { throw new ArrayIndexOutOfBoundsException(Native.hiddenText()); }
    public boolean empty() { return isEmpty(); }
    public E push(E item) { add(item); return item; }
    public E pop() { peek(); return remove(size() - 1); }
    public E peek() {
        if (isEmpty()) throw new EmptyStackException();
        return get(size() - 1);
    }
    public int search(Object item) { return contains(item) ? size() - lastIndexOf(item) : -1; }
    public boolean addAll(Collection<E> others) { changes++; return super.addAll(others); }
    public void sort(Comparator<E> order) { super.sort(order); changes++; }
    public native boolean removeIf(Predicate<E> test);
    public native void replaceAll(UnaryOperator<E> change);
}

public interface Queue<E> extends Collection<E> {
    boolean offer(E item);
    E poll();
    E peek();
    E remove();
}

public interface Deque<E> extends Queue<E> {
    void addFirst(E item);
    void addLast(E item);
    E getFirst();
    E getLast();
    E removeFirst();
    E removeLast();
    default void push(E item) { addFirst(item); }
    default E pop() { return removeFirst(); }
    default boolean offer(E item) { return add(item); }
    default E poll() { return isEmpty() ? null : removeFirst(); }
    default E peek() { return isEmpty() ? null : getFirst(); }
    default E remove() { return removeFirst(); }
    default boolean offerFirst(E item) { addFirst(item); return true; }
    default boolean offerLast(E item) { return add(item); }
    default E pollFirst() { return poll(); }
    default E pollLast() { return isEmpty() ? null : removeLast(); }
    default E peekFirst() { return peek(); }
    default E peekLast() { return isEmpty() ? null : getLast(); }
}

public class LinkedList<E> extends StoredList<E> implements Deque<E> {
    public LinkedList() {}
    public LinkedList(Collection<E> others) { items = new ArrayList<E>(others).items; }
    private int last() {
        if (isEmpty()) throw new NoSuchElementException();
        return size() - 1;
    }
    public void addFirst(E item) { add(0, item); }
    public void addLast(E item) { add(item); }
    public E getFirst() { last(); return get(0); }
    public E getLast() { return get(last()); }
    public E removeFirst() { last(); return remove(0); }
    public E removeLast() { return remove(last()); }
}

/** A view of a part of a list. Its items can be set, but its size cannot be changed. */
final class SubList<E> extends Listing<E> {
    private final Listing<E> list;
    private final int start, count;
    private final integer expected;

    SubList(Listing<E> list, int start, int end) { this.list = list; this.start = start; count = end - start; expected = list.version(); }
    integer version() {
        if (list.version() != expected) Native.giveUp("a part of a list is used after the list was changed");
        return 0;
    }
    public int size() { version(); return count; }
    private int place(int index) {
        if (index < 0 || index >= size()) Native.giveUp("an index is outside a part of a list");
        return start + index;
    }
    private Object sought(Object item) {
        if (item == null) Native.giveUp("looking for null in a part of a list is not modelled");
        return item;
    }
    public E get(int index) { return list.get(place(index)); }
    public E set(int index, E item) { return list.set(place(index), item); }
    public int indexOf(Object item) { return super.indexOf(sought(item)); }
    public int lastIndexOf(Object item) { return super.lastIndexOf(sought(item)); }
    public native boolean add(E item);
    public native void add(int index, E item);
    public native boolean addAll(Collection<E> others);
    public native E remove(int index);
    public native boolean remove(Object item);
    public native boolean removeIf(Predicate<E> test);
    public native void replaceAll(UnaryOperator<E> change);
    public native void sort(Comparator<E> order);
    public native void clear();
}

public class ArrayDeque<E> implements Deque<E>, Cloneable, java.io.Serializable {
    private final LinkedList<E> list = new LinkedList<>();

    public ArrayDeque() {}
    public ArrayDeque(int capacity) {}
    public ArrayDeque(Collection<E> others) { addAll(others); }
    public int size() { return list.size(); }
    public boolean add(E item) { addLast(item); return true; }
    public boolean contains(Object item) { return item != null && list.contains(item); }
    public boolean remove(Object item) { return item != null && list.remove(item); }
    public void clear() { list.clear(); }
    public Iterator<E> iterator() { return list.iterator(); }
    public void addFirst(E item) { list.addFirst(Objects.requireNonNull(item)); }
    public void addLast(E item) { list.addLast(Objects.requireNonNull(item)); }
    public E getFirst() { return list.getFirst(); }
    public E getLast() { return list.getLast(); }
    public E removeFirst() { return list.removeFirst(); }
    public E removeLast() { return list.removeLast(); }
    public String toString() { return list.toString(); }
}

final class ArrayView<E> extends Listing<E> {
    private final E[] array;

    ArrayView(E[] array) { this.array = array; }
    public int size() { return array.length; }
    public E get(int index) { return array[index]; }
    public E set(int index, E item) { E old = array[index]; array[index] = item; return old; }
}

/** A list that cannot be changed. Those of `List.of` also reject null in queries. */
final class FixedList<E> extends Listing<E> {
    private final List<E> list;
    private final boolean allowsNull;

    FixedList(List<E> list, boolean allowsNull) { this.list = Objects.requireNonNull(list); this.allowsNull = allowsNull; }
    public int size() { return list.size(); }
    public E get(int index) {
        // Which subclass is thrown depends on the list's size and on how it was made.
        if (index < 0 || index >= size()) Native.giveUp("an index is outside an unmodifiable list");
        return list.get(index);
    }
    public int indexOf(Object item) { return list.indexOf(allowsNull ? item : Objects.requireNonNull(item)); }
    public int lastIndexOf(Object item) { return list.lastIndexOf(allowsNull ? item : Objects.requireNonNull(item)); }
    integer version() { return ((Listing<E>) list).version(); }
    public E set(int index, E item) { throw new UnsupportedOperationException(Native.hiddenText()); }
    public boolean remove(Object item) { throw new UnsupportedOperationException(Native.hiddenText()); }
    public boolean addAll(Collection<E> others) { throw new UnsupportedOperationException(Native.hiddenText()); }
    public boolean removeIf(Predicate<E> test) { throw new UnsupportedOperationException(Native.hiddenText()); }
    public void sort(Comparator<E> order) { throw new UnsupportedOperationException(Native.hiddenText()); }
    public void clear() { throw new UnsupportedOperationException(Native.hiddenText()); }
}

/** The lists of `Collections.emptyList`, `singletonList` and `nCopies`, whose errors are not modelled. */
final class SmallList<E> extends Listing<E> {
    private final List<E> list;
    boolean isRepeated;

    SmallList(List<E> list) { this.list = list; }
    public int size() { return list.size(); }
    public E get(int index) { Native.checkIndex(index, size()); return list.get(index); }
    public E set(int index, E item) { throw new UnsupportedOperationException(Native.hiddenText()); }
    public void sort(Comparator<E> order) { if (isRepeated) Native.giveUp("changing this list is not modelled"); }
    public native boolean removeIf(Predicate<E> test);
}

public final class Collections {
    public static <T> List<T> nCopies(int count, T item) {
        if (count < 0) throw new IllegalArgumentException("List length = " + count);
        Object[] copies = new Object[count];
        Arrays.fill(copies, item);
        SmallList<T> list = new SmallList<T>(new ArrayView<T>((T[]) copies));
        list.isRepeated = true;
        return list;
    }
    public static <K, V> Map<K, V> emptyMap() { return new SmallMap<K, V>(); }
    public static <T> Set<T> emptySet() { return new SmallSet<T>(new LinkedHashSet<T>()); }
    public static <T> Set<T> singleton(T item) { Set<T> set = new LinkedHashSet<>(); set.add(item); return new SmallSet<T>(set); }
    public static <T> List<T> emptyList() { return new SmallList<T>(new ArrayList<T>()); }
    public static <T> List<T> singletonList(T item) { List<T> list = new ArrayList<>(); list.add(item); return new SmallList<T>(list); }
    public static <T> List<T> unmodifiableList(List<T> list) { return new FixedList<T>(list, true); }
    public static <T> Set<T> unmodifiableSet(Set<T> set) { return new FixedSet<T>(set); }
    public static <K, V> Map<K, V> unmodifiableMap(Map<K, V> map) { return new FixedMap<K, V>(map); }
    public static <T> Comparator<T> reverseOrder() { return Comparator.reverseOrder(); }
    public static <T> void sort(List<T> list) { list.sort(null); }
    public static <T> void sort(List<T> list, Comparator<T> order) { list.sort(order); }
    public static <T> void swap(List<T> list, int a, int b) { list.set(a, list.set(b, list.get(a))); }
    public static <T> void reverse(List<T> list) { for (int at = 0; at < list.size() / 2; at++) swap(list, at, list.size() - 1 - at); }
    public static <T> boolean addAll(Collection<T> all, T... items) {
        boolean changed = false;
        for (T item : items) changed |= all.add(item);
        return changed;
    }
    public static int frequency(Collection<?> all, Object item) {
        int count = 0;
        for (Object other : ListMap.inAnyOrder(all)) if (Objects.equals(item, other)) count++;
        return count;
    }
    public static <T> T min(Collection<T> all) { return best(all, null, -1); }
    public static <T> T max(Collection<T> all) { return best(all, null, 1); }
    public static <T> T min(Collection<T> all, Comparator<T> order) { return best(all, order, -1); }
    public static <T> T max(Collection<T> all, Comparator<T> order) { return best(all, order, 1); }
    private static <T> T best(Collection<T> all, Comparator<T> given, int sign) {
        Comparator<T> order = given == null ? Comparator.<T>naturalOrder() : given;
        Iterator<T> items = all.iterator();
        T best = items.next();
        while (items.hasNext()) {
            T item = items.next();
            if (Integer.signum(order.compare(item, best)) == sign) best = item;
        }
        return best;
    }
}

public final class StringJoiner {
    private final String between, first, last;
    private String text;

    public StringJoiner(CharSequence between) { this(between, "", ""); }
    public StringJoiner(CharSequence between, CharSequence first, CharSequence last) {
        this.between = between.toString();
        this.first = first.toString();
        this.last = last.toString();
    }
    public StringJoiner add(CharSequence part) { text = (text == null ? "" : text + between) + part; return this; }
    public int length() { return toString().length(); }
    public String toString() { return first + (text == null ? "" : text) + last; }
}
