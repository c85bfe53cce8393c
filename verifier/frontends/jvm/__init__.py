"""The arithmetic of Java, which the Java and wage-tax front ends share."""
