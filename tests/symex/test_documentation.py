import re
from pathlib import Path

from verifier.stdlib.loader import with_prelude
from verifier.stdlib.packages import PACKAGES
from verifier.stdlib.standard import BUILTINS, LIBRARY
from verifier.symex.core.values import Builtin

MODULES = with_prelude(LIBRARY).modules
PAGE = (Path(__file__).parents[2] / "docs" / "language.md").read_text(encoding="utf-8")


def section(title):
    return PAGE.partition(f"## {title}\n")[2].partition("\n## ")[0]


def test_the_page_lists_exactly_the_built_in_functions():
    modelled = {name for name, value in BUILTINS.items() if type(value) is Builtin}
    assert set(re.findall(r"`(\w+)`", section("Built-in functions"))) == {*modelled, "object"}


def test_the_page_lists_every_module_and_only_names_that_work():
    rows = dict(re.findall(r"^\| `([\w.]+)` \| (.*) \|$", section("The standard library"), re.M))
    assert rows.keys() == MODULES.keys() - PACKAGES.keys() - {"dateutil"}
    for module, row in rows.items():
        assert set(re.findall(r"`(\w+)`", row)) - {"ABCMeta"} <= MODULES[module].keys()
