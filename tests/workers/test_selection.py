import os
from pathlib import Path

import pytest

from tests.support.commands import FAIR, write_case
from verifier.syntax import InputError
from verifier.workers.selection import select


@pytest.fixture
def tree(tmp_path):
    for folder in ("b", "a", "a/deep", ".hidden", "env", "node_modules"):
        write_case(tmp_path / folder, "p", FAIR, "one: noninterference", "two: noninterference")
    (tmp_path / "env" / "pyvenv.cfg").touch()
    return tmp_path


def picked(*paths, only=(), shard=None):
    selection = select([str(path) for path in paths], only, shard)
    assert not selection.errors
    return [f"{Path(s.source.path).parent.name}/{check.name}" for s, check in selection.checks]


def test_a_folder_is_searched_in_name_order(tree):
    assert picked(tree) == ["deep/one", "deep/two", "a/one", "a/two", "b/one", "b/two"]


def test_a_spec_given_twice_runs_once(tree):
    assert picked(tree / "b", tree / "a" / ".." / "b" / "p.spec") == ["b/one", "b/two"]


@pytest.mark.skipif(os.name != "posix", reason="needs links")
def test_a_cycle_of_links_ends(tree):
    (tree / "b" / "again").symlink_to(tree / "b")
    assert picked(tree / "b") == ["b/one", "b/two"]


def test_only_picks_by_name_across_specs(tree):
    assert picked(tree, only=["two"]) == ["deep/two", "a/two", "b/two"]


def test_an_unknown_name_is_refused_even_beside_a_known_one(tree):
    with pytest.raises(InputError) as caught:
        select([str(tree)], ["one", "tow"], None)
    assert "`two`" in caught.value.diagnostics[0].hint


@pytest.mark.parametrize("count", [1, 2, 4, 7])
def test_shards_run_every_check_once_and_are_even(tree, count):
    shards = [picked(tree, shard=(index, count)) for index in range(1, count + 1)]
    assert sorted(name for shard in shards for name in shard) == sorted(picked(tree))
    assert max(map(len, shards)) - min(map(len, shards)) <= 1


def test_bad_paths_do_not_stop_the_others(tree):
    (tree / "empty").mkdir()
    bad = [str(tree / name) for name in ("empty", "a/p.py", "absent.spec")]
    selection = select([*bad, str(tree / "b")], (), None)
    assert [error.file for error in selection.errors] == bad
    assert len(selection.checks) == 2
