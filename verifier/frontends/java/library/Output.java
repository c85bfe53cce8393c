package java.io;

public interface Serializable {}
public interface Closeable extends AutoCloseable {}

public class IOException extends Exception {
    public IOException() {}
    public IOException(String message) { super(message); }
    public IOException(String message, Throwable cause) { super(message, cause); }
    public IOException(Throwable cause) { super(cause); }
}

public class InputStream {
    InputStream() {}
}

/** Every overload ends in the one for a string, so a sink sees the text that is printed. */
public class PrintStream {
    PrintStream() {}
    @Assumes("output") public void print(String text) {}
    @Assumes("output") public void println(String text) {}
    @Assumes("output") private PrintStream printf(String text) { return this; }
    @Assumes("output") private PrintStream format(String text) { return this; }
    public void flush() {}
    @Forwards public void println() { println(""); }
    @Forwards public PrintStream printf(String format, Object... items) { return printf(String.format(format, items)); }
    @Forwards public PrintStream format(String format, Object... items) { return format(String.format(format, items)); }
    @Forwards public void print(boolean x) { print(String.valueOf(x)); }
    @Forwards public void print(char x) { print(String.valueOf(x)); }
    @Forwards public void print(int x) { print(String.valueOf(x)); }
    @Forwards public void print(long x) { print(String.valueOf(x)); }
    @Forwards public void print(float x) { print(String.valueOf(x)); }
    @Forwards public void print(double x) { print(String.valueOf(x)); }
    @Forwards public void print(char[] x) { print(String.valueOf(x)); }
    @Forwards public void print(Object x) { print(String.valueOf(x)); }
    @Forwards public void println(boolean x) { println(String.valueOf(x)); }
    @Forwards public void println(char x) { println(String.valueOf(x)); }
    @Forwards public void println(int x) { println(String.valueOf(x)); }
    @Forwards public void println(long x) { println(String.valueOf(x)); }
    @Forwards public void println(float x) { println(String.valueOf(x)); }
    @Forwards public void println(double x) { println(String.valueOf(x)); }
    @Forwards public void println(char[] x) { println(String.valueOf(x)); }
    @Forwards public void println(Object x) { println(String.valueOf(x)); }
}
