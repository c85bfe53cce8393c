import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.support.commands import COMMAND, FAIR, HARD, HARD_LABELS, environment, write_case

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs terminals and /proc")


def on_a_terminal(folder, *arguments, **variables):
    ours, theirs = os.openpty()
    env = environment(TERM="xterm", **variables)
    seen = b""
    with subprocess.Popen(
        [*COMMAND, *arguments], cwd=folder, env=env, stdout=theirs, stderr=theirs
    ):
        os.close(theirs)
        try:
            while chunk := os.read(ours, 4096):
                seen += chunk
        except OSError:
            os.close(ours)
    return seen.decode()


def processes_in(folder):
    found = []
    for entry in Path("/proc").glob("[0-9]*"):
        try:
            found += [entry.name] if (entry / "cwd").readlink() == folder else []
        except OSError:
            continue
    return found


def test_a_terminal_gets_colour_unless_it_is_turned_off(tmp_path):
    write_case(tmp_path, "p", FAIR)
    assert "\x1b[1;32mPROVED" in on_a_terminal(tmp_path, "check", ".")
    assert "  PROVED  c\r\n" in on_a_terminal(tmp_path, "check", ".", NO_COLOR="1")


def test_long_work_shows_progress(tmp_path):
    write_case(tmp_path, "p", HARD, labels=HARD_LABELS)
    assert "0/1 checks" in on_a_terminal(tmp_path, "check", ".", "--timeout=2", NO_COLOR="1")


@pytest.mark.parametrize(("how", "code"), [("SIGINT", 130), ("SIGTERM", 143)])
def test_a_signal_leaves_no_process_and_no_file(how, code, tmp_path):
    write_case(tmp_path, "p", HARD, labels=HARD_LABELS)
    with subprocess.Popen(
        [*COMMAND, "check", ".", "--output", "report"],
        cwd=tmp_path,
        env=environment(),
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        while len(processes_in(tmp_path)) < 2 and command.poll() is None:
            time.sleep(0.02)
        os.killpg(command.pid, getattr(signal, how))
        assert command.stderr.read().strip() == b""
    assert (command.returncode, processes_in(tmp_path)) == (code, [])
    assert sorted(os.listdir(tmp_path)) == ["p.py", "p.spec"]


def test_a_signal_inside_a_finaliser_is_not_lost(tmp_path):
    write_case(tmp_path, "p", HARD, labels=HARD_LABELS)
    script = """
import signal
from verifier import cli
from verifier.workers import pool
class Interrupting:
    def __del__(self):
        signal.raise_signal(signal.SIGTERM)
events = pool.Pool.events
pool.Pool.events = lambda *arguments: (bool(Interrupting()), events(*arguments))[1]
cli.main()
"""
    command = [sys.executable, "-c", script, "check", ".", "--timeout=5"]
    done = subprocess.run(command, cwd=tmp_path, env=environment(), capture_output=True)
    assert (done.returncode, done.stderr.strip()) == (143, b"")


def test_closed_streams_do_not_change_the_exit_code(tmp_path):
    write_case(tmp_path, "p", FAIR)
    command = ["sh", "-c", '"$@" <&- >&- 2>&-', "sh", *COMMAND, "check", "."]
    assert subprocess.run(command, cwd=tmp_path, env=environment()).returncode == 0


def test_a_reader_that_leaves_does_not_change_the_exit_code(tmp_path):
    write_case(tmp_path, "p", FAIR)
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [*COMMAND, "check", "."],
        cwd=tmp_path,
        env=environment(),
        stdout=writer,
        stderr=subprocess.PIPE,
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


def test_an_interrupt_inside_generated_code_has_the_same_exit_code(tmp_path):
    (tmp_path / "interrupted.py").write_text(
        "import signal, verifier.cli.app\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "type(verifier.cli.app.app).__call__ = (\n"
        "    lambda *_, **__: exec('signal.raise_signal(signal.SIGINT)'))\n"
        "verifier.cli.main()\n"
    )
    command = [COMMAND[0], "-m", "interrupted"]
    assert subprocess.run(command, cwd=tmp_path, env=environment()).returncode == 130
