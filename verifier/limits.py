"""Every limit on the size of a problem. docs/limits.md says what happens past each."""

FILE_BYTES = 20_000_000
NESTING = 5_000
CALL_DEPTH = 900
SYMBOLIC_ITERATIONS = 512
CONCRETE_STEPS = 5_000_000
INTEGER_BITS = 100_000
EXPONENT = 4_096
COLLECTION_ITEMS = 1_000_000
INPUTS = 20_000
GROUP_CLASSES = 20_000
LISTED_GROUPS = 1_000
LISTED_RATES = 5_000
OUTCOMES = 250_000
WORKER_MEMORY_BYTES = 4 * 2**30

# Front ends and the interpreter recurse over syntax, several Python frames for each level.
PYTHON_FRAMES = 40 * NESTING
