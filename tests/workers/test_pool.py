import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.support import tasks
from verifier import limits
from verifier.workers import pool as pool_module
from verifier.workers.pool import Ended, Pool, Sent, Task

ROOT = Path(__file__).parents[2]
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")


@pytest.fixture(autouse=True, params=["default", "spawn"])
def start_method(request, monkeypatch):
    monkeypatch.setenv("VERIFIER_START_METHOD", request.param)


def run(*given, jobs=2):
    """The values and the end of each task."""
    values, ends = [[] for _ in given], [None for _ in given]
    with Pool(jobs) as pool:
        for task in given:
            pool.submit(task)
        for event in pool.events():
            if isinstance(event, Sent):
                values[event.task].append(event.value)
            else:
                ends[event.task] = event
    return values, ends


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()[0] != "Z"
    except OSError:
        return False


def test_results_and_items_come_back():
    values, ends = run(Task(tasks.count_to, (3,)), Task(pow, (2, 5)), Task(tasks.count_to, (0,)))
    assert values == [[1, 2, 3], [32], []]
    assert ends == [Ended(0), Ended(1), Ended(2)]


def test_one_job_runs_one_task_at_a_time():
    [[first], [second]], _ = run(*[Task(tasks.interval, (0.1,))] * 2, jobs=1)
    assert first[1] <= second[0]


def test_a_task_can_be_submitted_while_others_run():
    seen = []
    with Pool(1) as pool:
        pool.submit(Task(pow, (2, 1)))
        for event in pool.events():
            if isinstance(event, Sent):
                seen.append(event)
                if event.task == 0:
                    pool.submit(Task(pow, (2, 2)))
    assert seen == [Sent(0, 2), Sent(1, 4)]


def test_a_failure_costs_only_its_own_task():
    values, (late, dead, refused, buggy, fine) = run(
        Task(tasks.hang, seconds=0.01),
        Task(tasks.vanish),
        Task(tasks.refuse),
        Task(tasks.divide_by_zero, file="b.spec"),
        Task(pow, (2, 3)),
    )
    assert "within 0.01 s" in late.stopped
    assert "exit code 9" in dead.stopped
    assert [(e.message, e.internal) for e in refused.errors] == [("no", False)]
    assert [(e.file, e.internal) for e in buggy.errors] == [("b.spec", True)]
    assert "ZeroDivisionError" in buggy.errors[0].message
    assert (values[4], fine) == ([8], Ended(4))


def test_the_clock_restarts_only_when_asked(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(pool_module, "time", type("Clock", (), {"monotonic": lambda: now[0]}))
    for restart, expected in ((True, 4), (False, 2)):
        with Pool(1) as pool:
            pool.submit(Task(tasks.count_to, (4, 0.3), seconds=100, restart_clock=restart))
            values = []
            for event in pool.events():
                now[0] += 60
                values += [event.value] if isinstance(event, Sent) else []
        assert len(values) == expected


@linux_only
def test_memory_is_limited():
    _, [end] = run(Task(tasks.allocate, (limits.WORKER_MEMORY_BYTES + 2**28,)))
    assert "out of memory" in end.stopped


def test_deep_recursion_works_and_endless_recursion_is_survived():
    depth = limits.PYTHON_FRAMES - 1000
    values, ends = run(Task(tasks.recurse, (depth,)), Task(tasks.recurse_through_c, (-1,)))
    assert values[0] == [depth]
    assert "nests too deeply" in ends[1].stopped


def test_workers_print_nothing_and_write_long_numbers(capfd):
    assert run(Task(tasks.chatter))[0] == [[5001]]
    assert capfd.readouterr() == ("", "")


@linux_only
@pytest.mark.parametrize("how", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_no_worker_outlives_a_script_without_a_main_guard(how, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import signal\n"
        "from tests.support import tasks\n"
        "from verifier.workers.pool import Pool, Task\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "with Pool(2) as pool:\n"
        "    pool.submit(Task(tasks.hang))\n"
        "    pool.submit(Task(tasks.hang_holding_the_lock))\n"
        "    for event in pool.events():\n"
        "        print(event.value, flush=True)\n"
    )
    with subprocess.Popen(
        [sys.executable, script],
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    ) as parent:
        workers = [int(parent.stdout.readline()) for _ in range(2)]
        assert all(map(is_alive, workers))
        parent.send_signal(getattr(signal, how))
    for _ in range(200):
        if not any(map(is_alive, workers)):
            break
        time.sleep(0.05)
    assert not any(map(is_alive, workers))


def test_a_group_shares_its_first_work_and_nothing_else():
    # In a fresh process, since one with threads does not fork.
    script = """
from tests.support import tasks
from tests.workers.test_pool import Task, run
actions = ["a", "b", "vanish", "c", "d", "hang", "e"]
seconds = {"hang": 0.01}
values, ends = run(
    *(Task(tasks.after_branching, (x,), seconds.get(x), group=1) for x in actions), jobs=1
)
print([(*(v[0] if v else (0,)), *(end.stopped or "").split()[:3]) for v, end in zip(values, ends)])
"""
    a, b, lost, c, d, late, e = eval(
        subprocess.check_output([sys.executable, "-c", script], cwd=ROOT)
    )
    assert [x[1:] for x in (a, b, c, d, e)] == [("a",), ("b",), ("c",), ("d",), ("e",)]
    assert (lost[1:], late[1:]) == (("Its", "worker", "process"), ("There", "was", "no"))
    forks = sys.platform == "linux" and os.environ["VERIFIER_START_METHOD"] != "spawn"
    assert len({x[0] for x in (a, b, c, d, e)}) == (3 if forks else 5)
