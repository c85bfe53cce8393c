import os
from dataclasses import replace

import pytest

from tests.support.results import PROVED
from verifier.reports import destinations
from verifier.reports.smt_files import smt_files
from verifier.results.checks import Report
from verifier.syntax import InputError

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs links and modes")


def test_a_file_is_written_with_its_folders(tmp_path):
    destinations.write(str(tmp_path / "a" / "b.json"), "ü", [])
    assert [path.read_bytes() for path in (tmp_path / "a").iterdir()] == ["ü".encode()]


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    old = tmp_path / "report.json"
    old.write_text("old")
    monkeypatch.setattr(os, "replace", full)
    with pytest.raises(InputError, match="No space left"):
        destinations.write(str(old), "new", [])
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@posix_only
def test_an_input_is_safe_under_any_name(tmp_path):
    given = tmp_path / "inputs.jsonl"
    given.write_text("mine")
    (tmp_path / "soft").symlink_to(given)
    (tmp_path / "hard").hardlink_to(given)
    for name in ("soft", "hard", "./inputs.jsonl", "absent/../inputs.jsonl"):
        with pytest.raises(InputError, match="is an input"):
            destinations.write(f"{tmp_path}/{name}", "new", [str(given)])
    assert given.read_text() == "mine"


@pytest.mark.parametrize(
    ("name", "text", "replaced"),
    [
        ("helper.py", "RATE = 1", False),
        ("other.spec", "low *", False),
        ("tax.xml", '<?xml version="1.0"?><PAP/>', False),
        ("junit.xml", "<testsuites/>", True),
        ("test_leak.py", f"{destinations.GENERATED_MARK}\n", True),
        ("empty.py", "", True),
    ],
)
def test_a_file_that_may_be_an_input_is_kept(name, text, replaced, tmp_path):
    (tmp_path / name).write_text(text)
    if replaced:
        destinations.write(str(tmp_path / name), "new", [])
    else:
        with pytest.raises(InputError):
            destinations.write(str(tmp_path / name), "new", [])
    assert (tmp_path / name).read_text() == ("new" if replaced else text)


@posix_only
def test_a_link_and_a_mode_are_kept(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch(0o600)
    link.symlink_to(real)
    destinations.write(str(link), "new", [])
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (
        True,
        "new",
        0o600,
    )


@posix_only
def test_a_named_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    destinations.write(str(tmp_path / "pipe"), "new", [])
    assert os.read(reader, 10) == b"new"
    os.close(reader)


def test_smt_files_have_safe_and_distinct_names():
    checks = (
        replace(PROVED, spec="a/credit.spec", smt=(("query", "1"),)),
        replace(PROVED, spec="b/Credit.spec", smt=(("query", "2"),)),
        replace(PROVED, name="größe", smt=(("../up", "3"), ("step", "4"))),
    )
    assert smt_files(Report(checks)) == {
        "credit.fair.smt2": "1",
        "Credit.fair_2.smt2": "2",
        "credit.gr_e._up.smt2": "3",
        "credit.gr_e.step.smt2": "4",
    }
