package java.lang;

import java.util.*;
import java.util.stream.IntStream;

public interface CharSequence {
    int length();
    char charAt(int index);
    default boolean isEmpty() { return length() == 0; }
    default IntStream chars() { return IntStream.range(0, length()).map(at -> charAt(at)); }
}

public final class String implements CharSequence, Comparable<String>, java.io.Serializable {
    public static String valueOf(Object x) { return x == null ? "null" : x.toString(); }
    public static String valueOf(boolean x) { return "" + x; }
    public static String valueOf(char x) { return "" + x; }
    public static String valueOf(int x) { return "" + x; }
    public static String valueOf(long x) { return "" + x; }
    public static String valueOf(float x) { return "" + x; }
    public static String valueOf(double x) { return "" + x; }
    public static String valueOf(char[] letters) {
        String text = "";
        for (char letter : letters) text += letter;
        return text;
    }
    static String create() { return ""; }
    static String create(String text) { return text.toString(); }
    static String create(char[] letters) { return valueOf(letters); }
    public static String join(CharSequence between, CharSequence... parts) { return join(between, Arrays.asList(parts)); }
    public static String join(CharSequence between, Iterable<CharSequence> parts) {
        String text = "", separator = "", later = between.toString();
        for (CharSequence part : parts) {
            text += separator + part;
            separator = later;
        }
        return text;
    }
    @Assumes("locale") public static String format(String format, Object... items) { return Native.format(format.toString(), items); }
    public static String format(Locale locale, String format, Object... items) {
        locale.toString();
        return Native.format(format.toString(), items);
    }
    public String formatted(Object... items) { return format(this, items); }

    public int length() { return Native.length(this); }
    public boolean isEmpty() { return equals(""); }
    public boolean isBlank() { return strip().isEmpty(); }
    public char charAt(int index) {
        if (index < 0 || index >= length()) throw new StringIndexOutOfBoundsException(Native.hiddenText());
        return Native.charAt(this, index);
    }
    public char[] toCharArray() {
        char[] letters = new char[length()];
        for (int at = 0; at < letters.length; at++) letters[at] = Native.charAt(this, at);
        return letters;
    }
    public String substring(int start) { return substring(start, length()); }
    public String substring(int start, int end) {
        if (start < 0 || start > end || end > length()) throw new StringIndexOutOfBoundsException(Native.hiddenText());
        return Native.substring(this, start, end);
    }
    public boolean equals(Object other) { return Native.equal(this, other); }
    public boolean equalsIgnoreCase(String other) {
        return other != null && Native.changed(this, "fold").equals(Native.changed(other, "fold"));
    }
    public int compareTo(String other) { return Native.compare(this, other.toString()); }
    public int compareToIgnoreCase(String other) {
        return Native.compare(Native.changed(this, "fold"), Native.changed(other.toString(), "fold"));
    }
    public int hashCode() { return Native.hash(this); }
    public String toString() { return this; }
    public boolean contains(CharSequence part) { return Native.contains(this, part.toString()); }
    public boolean startsWith(String part) { return Native.startsWith(this, part.toString()); }
    public boolean endsWith(String part) { return Native.endsWith(this, part.toString()); }
    public int indexOf(String part) { return indexOf(part, 0); }
    public int indexOf(String part, int start) { return Native.indexOf(this, part.toString(), start); }
    public int indexOf(char letter) { return indexOf("" + letter, 0); }
    public int indexOf(char letter, int start) { return indexOf("" + letter, start); }
    public int lastIndexOf(String part) { return Native.lastIndexOf(this, part.toString()); }
    public int lastIndexOf(char letter) { return lastIndexOf("" + letter); }
    public String concat(String more) { return this + more.toString(); }
    public boolean contentEquals(CharSequence other) { return equals(other.toString()); }
    public String repeat(int count) {
        if (count < 0) throw new IllegalArgumentException("count is negative: " + count);
        return Native.repeat(this, count);
    }
    public String trim() { return Native.changed(this, "trim"); }
    public String strip() { return Native.changed(this, "strip"); }
    @Assumes("locale") public String toUpperCase() { return Native.changed(this, "upper"); }
    @Assumes("locale") public String toLowerCase() { return Native.changed(this, "lower"); }
    public String toUpperCase(Locale locale) { locale.toString(); return Native.changed(this, "upper"); }
    public String toLowerCase(Locale locale) { locale.toString(); return Native.changed(this, "lower"); }
    public String replace(char from, char to) { return Native.replace(this, "" + from, "" + to); }
    public String replace(CharSequence from, CharSequence to) { return Native.replace(this, from.toString(), to.toString()); }
    public boolean matches(String pattern) { return Native.matches(this, pattern.toString()); }
    public String replaceAll(String pattern, String to) { return Native.replaceAll(this, pattern.toString(), to); }
    public String[] split(String pattern) { return Native.arrayOfItems(new String[0], Native.split(this, pattern.toString())); }
}

public final class StringBuilder extends Appending<StringBuilder> {
    public StringBuilder() {}
    public StringBuilder(int capacity) { if (capacity < 0) throw new NegativeArraySizeException("" + capacity); }
    public StringBuilder(CharSequence start) { text = start.toString(); }
}

public final class StringBuffer extends Appending<StringBuffer> {
    public StringBuffer() {}
    public StringBuffer(int capacity) { if (capacity < 0) throw new NegativeArraySizeException("" + capacity); }
    public StringBuffer(CharSequence start) { text = start.toString(); }
}

abstract class Appending<B> implements CharSequence, java.io.Serializable {
    String text = "";

    Appending() {}
    public B append(String x) { text += x; return (B) this; }
    public B append(Object x) { return append(String.valueOf(x)); }
    public B append(boolean x) { return append("" + x); }
    public B append(char x) { return append("" + x); }
    public B append(int x) { return append("" + x); }
    public B append(long x) { return append("" + x); }
    public B append(float x) { return append("" + x); }
    public B append(double x) { return append("" + x); }
    public B append(char[] x) { return append(String.valueOf(x)); }
    public B insert(int at, String x) { text = text.substring(0, at) + x + text.substring(at); return (B) this; }
    public B insert(int at, char x) { return insert(at, "" + x); }
    public B deleteCharAt(int at) { text = text.substring(0, at) + text.substring(at + 1); return (B) this; }
    public void setCharAt(int at, char x) { deleteCharAt(at); insert(at, x); }
    public void setLength(int length) {
        text = length <= length() ? text.substring(0, length) : text + "\0".repeat(length - length());
    }
    public B reverse() { text = Native.changed(text, "reverse"); return (B) this; }
    public int length() { return text.length(); }
    public boolean isEmpty() { return text.isEmpty(); }
    public char charAt(int index) { return text.charAt(index); }
    public int indexOf(String part) { return text.indexOf(part); }
    public String substring(int start) { return text.substring(start); }
    public String substring(int start, int end) { return text.substring(start, end); }
    public String toString() { return text; }
}
