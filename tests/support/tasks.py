"""Tasks for the pool's tests, in a module that a spawned worker can import."""

import ctypes
import os
import time

from verifier.syntax import Diagnostic, InputError
from verifier.workers import worker


def count_to(n, pause=0.0):
    for number in range(1, n + 1):
        time.sleep(pause)
        yield number


def hang():
    yield os.getpid()
    time.sleep(600)


def hang_holding_the_lock():
    yield os.getpid()
    ctypes.PyDLL(None).sleep(600)


def vanish():
    os._exit(9)


def refuse():
    raise InputError(Diagnostic("a.spec", 1, 2, "no"))


def divide_by_zero():
    return 1 // 0


def allocate(size):
    return len(bytes(size))


def recurse_through_c(depth):
    return depth and 1 + sum(map(recurse_through_c, [depth - 1]))


def recurse(depth):
    return depth and 1 + recurse(depth - 1)


def chatter():
    os.write(1, b"noise")
    os.write(2, b"noise")
    return len(str(10**5000))


def interval(seconds):
    start = time.time()
    time.sleep(seconds)
    return start, time.time()


def act_out_the_name(selected, options, thorough):
    """Stands in for the deciding of a check."""
    from verifier.driver.check import undecided

    name = selected.check.name
    if name == "slow":
        time.sleep(0.3)
    if name.startswith("answer") or name == "slow":
        yield undecided(selected.spec, selected.check, "answered")
    if name.endswith("hang"):
        time.sleep(600)
    if name == "vanish":
        vanish()
    if name.startswith("refuse"):
        refuse()
    if name == "bug":
        divide_by_zero()


PREPARED = []


def after_branching(action):
    """Reports the process that did the shared work, and what earlier tasks left behind."""
    PREPARED.append(os.getpid())
    (action,) = worker.branch() or (action,)
    PREPARED.append(action)
    if action == "vanish":
        vanish()
    if action == "hang":
        time.sleep(600)
    return tuple(PREPARED)
