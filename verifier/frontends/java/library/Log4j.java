package org.apache.logging.log4j;

public final class LogManager {
    public static Logger getLogger() { return new Logger(); }
    public static Logger getLogger(Object owner) { return new Logger(); }
}

public final class Logger {
    Logger() {}

    @Assumes("logging") public void trace(Object message, Object... items) {}
    @Assumes("logging") public void debug(Object message, Object... items) {}
    @Assumes("logging") public void info(Object message, Object... items) {}
    @Assumes("logging") public void warn(Object message, Object... items) {}
    @Assumes("logging") public void error(Object message, Object... items) {}
    @Assumes("logging") public void fatal(Object message, Object... items) {}
}
