package java.util.logging;

public final class Level {
    public static final Level SEVERE = new Level(), WARNING = new Level(), INFO = new Level(), FINE = new Level();

    private Level() {}
    public native String toString();
}

public final class Logger {
    private Logger() {}
    public static Logger getLogger(String name) { name.toString(); return new Logger(); }
    @Assumes("logging") public void fine(String message) {}
    @Assumes("logging") public void info(String message) {}
    @Assumes("logging") public void warning(String message) {}
    @Assumes("logging") public void severe(String message) {}
    @Assumes("logging") public void log(Level level, String message) { java.util.Objects.requireNonNull(level); }
    @Assumes("logging") public void log(Level level, String message, Object item) { log(level, message); }
}
