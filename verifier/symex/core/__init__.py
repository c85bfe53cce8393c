"""Values, and the machine that forks and merges state."""
