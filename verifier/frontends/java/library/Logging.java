package org.slf4j;

public final class LoggerFactory {
    public static Logger getLogger(Class<?> owner) { return new Logger(); }
    public static Logger getLogger(String name) { return new Logger(); }
}

public final class Logger {
    Logger() {}

    @Assumes("logging") public void trace(String message, Object... items) {}
    @Assumes("logging") public void debug(String message, Object... items) {}
    @Assumes("logging") public void info(String message, Object... items) {}
    @Assumes("logging") public void warn(String message, Object... items) {}
    @Assumes("logging") public void error(String message, Object... items) {}
}
