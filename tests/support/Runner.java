import java.io.*;
import java.lang.reflect.*;
import java.net.*;
import java.nio.charset.StandardCharsets;
import java.util.*;

/** Calls `run` of the class that each line names, and prints a line for its outcome. Text is in hex. */
public class Runner {
    public static void main(String[] arguments) throws Exception {
        URL[] folder = {new File(arguments[0]).toURI().toURL()};
        PrintStream out = new PrintStream(new BufferedOutputStream(System.out));
        System.setOut(new PrintStream(OutputStream.nullOutputStream()));
        BufferedReader lines = new BufferedReader(new InputStreamReader(System.in));
        System.setIn(InputStream.nullInputStream());
        System.setErr(System.out);
        for (String line; (line = lines.readLine()) != null; ) {
            String[] words = line.split(" ", -1);
            // A loader of its own gives each run fresh static fields.
            try (URLClassLoader loader = new URLClassLoader(folder, null)) {
                for (Method method : loader.loadClass(words[0]).getDeclaredMethods()) {
                    if (method.getName().equals("run")) out.println(hex(outcome(method, words)));
                }
            }
        }
        out.flush();
    }

    static String outcome(Method method, String[] words) throws Exception {
        Object[] values = new Object[words.length - 1];
        for (int at = 0; at < values.length; at++) {
            String text = new String(HexFormat.of().parseHex(words[at + 1]), StandardCharsets.UTF_16BE);
            values[at] = switch (method.getParameterTypes()[at].getName()) {
                case "int" -> Integer.valueOf(text);
                case "long" -> Long.valueOf(text);
                case "double" -> Double.valueOf(text);
                case "boolean" -> Boolean.valueOf(text);
                default -> text;
            };
        }
        method.setAccessible(true);
        try {
            return "=" + method.invoke(null, values);
        } catch (InvocationTargetException failure) {
            return "!" + failure.getCause().getClass().getSimpleName();
        } catch (ExceptionInInitializerError failure) {
            return "!ExceptionInInitializerError";
        }
    }

    static String hex(String text) {
        StringBuilder digits = new StringBuilder();
        for (char unit : text.toCharArray()) digits.append(HexFormat.of().toHexDigits(unit));
        return digits.toString();
    }
}
