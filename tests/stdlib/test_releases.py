"""A model is used only for the releases of its package that it describes."""

import sys

import pytest

from tests.support.verdicts import check, errors

PROGRAMS = {
    "numpy": "import numpy as np\ndef f(h, l):\n    return np.float32(l % 2) + 0.5\n",
    "pydantic": (
        "from pydantic import BaseModel\nclass M(BaseModel):\n    n: int\n"
        "def f(h, l):\n    return M(n=l).n\n"
    ),
    "attr": "import attr\n@attr.s\nclass M:\n    n = attr.ib()\ndef f(h, l):\n    return M(l).n\n",
    "dateutil": (
        "from dateutil.relativedelta import relativedelta\n"
        "def f(h, l):\n    return relativedelta(months=l).years\n"
    ),
}


def environment(folder, package=None, release=None):
    """The options for a virtual environment that has at most one package."""
    site = folder / "venv" / "lib" / "python3" / "site-packages"
    site.mkdir(parents=True)
    (folder / "venv" / "pyvenv.cfg").write_text("home = /usr/bin\n")
    (folder / "venv" / "bin").mkdir()
    (folder / "venv" / "bin" / "python").symlink_to(sys.executable)
    if package:
        (site / package).mkdir()
        (site / package / "__init__.py").touch()
        (site / release).mkdir()
    return str(folder / "venv")


@pytest.fixture
def install(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    return lambda *given: monkeypatch.setenv("VIRTUAL_ENV", environment(tmp_path, *given))


@pytest.mark.parametrize(
    ("package", "release"),
    [
        ("numpy", "numpy-1.26.4.dist-info"),
        ("numpy", "numpy-1.24.2.egg-info"),
        ("numpy", "numpy-3.0.0rc1.dist-info"),
        ("pydantic", "pydantic-1.10.21.dist-info"),
        ("pydantic", "pydantic-2.9.2.dist-info"),
        ("attr", "attrs-21.2.0.dist-info"),
        ("dateutil", "python_dateutil-2.7.5.dist-info"),
    ],
)
def test_another_release_is_refused(tmp_path, install, package, release):
    install(package, release)
    error = errors(tmp_path, PROGRAMS[package])[0]
    assert "is installed, and the verifier models only" in error.message


@pytest.mark.parametrize(
    ("installed", "named"),
    [((), "numpy 2.3 or later, before 3"), (("numpy", "numpy-2.0.2.dist-info"), "numpy 2.0")],
)
def test_a_proof_names_the_release(tmp_path, install, installed, named):
    install(*installed)
    found = check(tmp_path, PROGRAMS["numpy"])
    assert found.verdict == "proved"
    assert f"the program runs with {named}" in found.assumptions


def test_only_what_an_older_release_does_differently_is_refused(tmp_path, install):
    install("numpy", "numpy-2.0.2.dist-info")
    program = PROGRAMS["numpy"].replace("np.float32", "np.floor")
    assert "only from numpy 2.1" in errors(tmp_path, program)[0].message


def test_a_package_that_the_entry_does_not_use_can_be_of_any_release(tmp_path, install):
    install("pydantic", "pydantic-1.10.21.dist-info")
    assert check(tmp_path, PROGRAMS["pydantic"].replace("M(n=l).n", "l")).verdict == "proved"
