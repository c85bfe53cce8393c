package java.util;

import java.util.stream.*;

public final class Arrays {
    public static <T> List<T> asList(T... array) { return new ArrayView<T>(Objects.requireNonNull(array)); }
    public static <T> Stream<T> stream(T[] array) { return asList(array).stream(); }
    public static <T> void sort(T[] array, Comparator<T> order) { asList(array).sort(order); }
    public static void sort(Object[] array) { asList(array).sort(null); }
    public static <T> T[] copyOf(T[] array, int length) { return resized(array, 0, length); }
    public static <T> T[] copyOfRange(T[] array, int start, int end) { return part(array, start, end); }
    public static void fill(Object[] array, Object item) { for (int at = 0; at < array.length; at++) array[at] = item; }
    public static String toString(Object[] array) { return array == null ? "null" : asList(array).toString(); }
    public static int hashCode(Object[] array) { return array == null ? 0 : asList(array).hashCode(); }
    public static boolean equals(Object[] a, Object[] b) {
        return a == null || b == null ? a == b : asList(a).equals(asList(b));
    }

    private static <A> A part(A array, int start, int end) {
        if (array == null || (long) end - start != end - start) {
            Native.giveUp("which error this copy gives is not modelled");
        }
        if (start > end) throw new IllegalArgumentException(start + " > " + end);
        return resized(array, start, end - start);
    }
    private static <A> A resized(A array, int start, int length) {
        if (array == null && length < 0) Native.giveUp("which error this copy gives is not modelled");
        A copy = Native.arrayLike(array, length);
        System.arraycopy(array, start, copy, 0, Math.min(length, Native.lengthOf(array) - start));
        return copy;
    }

    public static int[] copyOf(int[] array, int length) { return resized(array, 0, length); }
    public static int[] copyOfRange(int[] array, int start, int end) { return part(array, start, end); }
    public static void fill(int[] array, int item) { for (int at = 0; at < array.length; at++) array[at] = item; }
    public static String toString(int[] array) { return array == null ? "null" : boxes(array).toString(); }
    public static boolean equals(int[] a, int[] b) { return a == null || b == null ? a == b : boxes(a).equals(boxes(b)); }
    private static List<Integer> boxes(int[] array) {
        List<Integer> all = new ArrayList<>();
        for (int item : array) all.add(item);
        return all;
    }
    public static void sort(int[] array) {
        List<Integer> all = boxes(array);
        all.sort(null);
        for (int at = 0; at < array.length; at++) array[at] = all.get(at);
    }
    public static IntStream stream(int[] array) { return IntStream.of(array); }

    public static long[] copyOf(long[] array, int length) { return resized(array, 0, length); }
    public static long[] copyOfRange(long[] array, int start, int end) { return part(array, start, end); }
    public static void fill(long[] array, long item) { for (int at = 0; at < array.length; at++) array[at] = item; }
    public static String toString(long[] array) { return array == null ? "null" : boxes(array).toString(); }
    public static boolean equals(long[] a, long[] b) { return a == null || b == null ? a == b : boxes(a).equals(boxes(b)); }
    private static List<Long> boxes(long[] array) {
        List<Long> all = new ArrayList<>();
        for (long item : array) all.add(item);
        return all;
    }
    public static void sort(long[] array) {
        List<Long> all = boxes(array);
        all.sort(null);
        for (int at = 0; at < array.length; at++) array[at] = all.get(at);
    }
    public static LongStream stream(long[] array) { return LongStream.of(array); }

    public static double[] copyOf(double[] array, int length) { return resized(array, 0, length); }
    public static double[] copyOfRange(double[] array, int start, int end) { return part(array, start, end); }
    public static void fill(double[] array, double item) { for (int at = 0; at < array.length; at++) array[at] = item; }
    public static String toString(double[] array) { return array == null ? "null" : boxes(array).toString(); }
    public static boolean equals(double[] a, double[] b) { return a == null || b == null ? a == b : boxes(a).equals(boxes(b)); }
    private static List<Double> boxes(double[] array) {
        List<Double> all = new ArrayList<>();
        for (double item : array) all.add(item);
        return all;
    }
    public static void sort(double[] array) {
        List<Double> all = boxes(array);
        all.sort(null);
        for (int at = 0; at < array.length; at++) array[at] = all.get(at);
    }
    public static DoubleStream stream(double[] array) { return DoubleStream.of(array); }

    public static char[] copyOf(char[] array, int length) { return resized(array, 0, length); }
    public static char[] copyOfRange(char[] array, int start, int end) { return part(array, start, end); }
    public static void fill(char[] array, char item) { for (int at = 0; at < array.length; at++) array[at] = item; }
    public static String toString(char[] array) { return array == null ? "null" : boxes(array).toString(); }
    public static boolean equals(char[] a, char[] b) { return a == null || b == null ? a == b : boxes(a).equals(boxes(b)); }
    private static List<Character> boxes(char[] array) {
        List<Character> all = new ArrayList<>();
        for (char item : array) all.add(item);
        return all;
    }
    public static void sort(char[] array) {
        List<Character> all = boxes(array);
        all.sort(null);
        for (int at = 0; at < array.length; at++) array[at] = all.get(at);
    }

    public static boolean[] copyOf(boolean[] array, int length) { return resized(array, 0, length); }
    public static boolean[] copyOfRange(boolean[] array, int start, int end) { return part(array, start, end); }
    public static void fill(boolean[] array, boolean item) { for (int at = 0; at < array.length; at++) array[at] = item; }
    public static String toString(boolean[] array) { return array == null ? "null" : boxes(array).toString(); }
    public static boolean equals(boolean[] a, boolean[] b) { return a == null || b == null ? a == b : boxes(a).equals(boxes(b)); }
    private static List<Boolean> boxes(boolean[] array) {
        List<Boolean> all = new ArrayList<>();
        for (boolean item : array) all.add(item);
        return all;
    }
}
