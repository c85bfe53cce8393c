"""A script: reads one line of clauses, and prints their count.

It runs as a guard and its child. The child counts, and native code keeps it from noticing
anything meanwhile. The guard kills it when standard input closes, which the system also does
when the caller is killed.
"""

import json
import os
import subprocess
import sys


def guard() -> None:
    problem = sys.stdin.buffer.readline()
    command = [sys.executable, "-P", __file__, "count"]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as counter:
        try:
            # If the counter dies, the caller must see the end of the output.
            os.dup2(2, 1)
            assert counter.stdin is not None
            counter.stdin.write(problem)
            counter.stdin.close()
            sys.stdin.buffer.read()
        finally:
            counter.kill()


def count() -> None:
    answer = os.dup(1)
    os.dup2(2, 1)
    import pyganak

    shown, clauses = json.load(sys.stdin)
    counter = pyganak.Counter()
    counter.add_clauses(clauses)
    counter.set_sampling_set(shown)
    os.write(answer, f"{counter.count():x}\n".encode())


if __name__ == "__main__":
    count() if sys.argv[1:] else guard()
