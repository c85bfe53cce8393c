import tomllib
from pathlib import Path

import pytest

from tests.support.verdicts import check
from verifier.syntax import InputError

ACCEPTED = {"not-proved": {"violated", "unknown", "refused"}, "not-violated": {"proved", "unknown"}}
CASES = {
    f"{path.stem}-{name}": case
    for path in sorted(Path(__file__).with_name("cases").glob("*.toml"))
    for name, case in tomllib.loads(path.read_text(encoding="utf-8")).items()
}


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_verdict(tmp_path, case):
    timeout = 3 if case["verdict"] in ACCEPTED else 60
    try:
        result = check(tmp_path, case["program"], case["spec"], timeout=timeout)
        verdict, why = result.verdict, result.reason
    except InputError as error:
        verdict, why = "refused", str(error)
    assert verdict in ACCEPTED.get(case["verdict"], {case["verdict"]}), why
