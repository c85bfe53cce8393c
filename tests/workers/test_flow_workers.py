"""What becomes of a flow map when one of its workers is lost."""

from functools import partial

from tests.support.dying import decide_until
from tests.support.verdicts import write_spec
from verifier import api
from verifier.driver.flows.rows import Begun
from verifier.workers import flows

PROGRAM = "def f(a, b):\n    return a, b, a + b - b"


def verdicts(folder, monkeypatch, fatal):
    monkeypatch.setattr(flows, "_work", partial(decide_until, fatal))
    flow_map = api.flows(write_spec(folder, PROGRAM, "low a, b: int\n").source.path)
    return [flow.verdict for flow in flow_map.flows]


def test_a_lost_worker_costs_only_the_cell_it_was_at(tmp_path, monkeypatch):
    found = verdicts(tmp_path, monkeypatch, Begun(0, 1))
    assert found == ["violated", "unknown", "violated", "proved", "violated", "proved"]


def test_a_map_ends_even_if_every_worker_is_lost(tmp_path, monkeypatch):
    assert verdicts(tmp_path, monkeypatch, None) == ["unknown"] * 6
