"""Explanations, generated tests, flow maps, scripts and starter specs for model files."""

import json
import math
import re
import runpy
from pathlib import Path

import pytest

from tests.support.commands import verifier
from tests.support.trained import (
    NAMES,
    as_table,
    checked,
    estimator,
    lightgbm_model,
    onnx_model,
    pipeline,
    spec_for,
    xgboost_model,
)
from verifier.reports.regression import pytest_file
from verifier.results.checks import Report

long = pytest.mark.long
NUMBERS = "high input[0]: int in 0..2\nlow input: int in 0..11\n"
STRINGS = 'high group in {"g0", "g1", "g2"}\nlow amount, years: int in 0..11\nlow kind in 0..4\n'


def encoded(last):
    from sklearn.preprocessing import OneHotEncoder

    return pipeline(last, OneHotEncoder(handle_unknown="ignore"))


def sklearn_model(name, classes=2, **export):
    return lambda path: onnx_model(path, estimator(name), classes, **export)


MODELS = {
    "xgboost": lambda path: xgboost_model(path, categorical=True, stop=True, rounds=20),
    "lightgbm": lambda path: lightgbm_model(path, categorical=True),
    "softmax": lambda path: xgboost_model(path, 3, objective="multi:softmax"),
    "two by softmax": lambda path: xgboost_model(path, objective="multi:softprob", num_class=2),
    "poisson": lambda path: lightgbm_model(path, 0, objective="poisson"),
    "averaged": lambda path: lightgbm_model(
        path, boosting="rf", bagging_freq=1, bagging_fraction=0.6
    ),
    "forest": sklearn_model("forest"),
    "boosting": sklearn_model("boosting", 3),
    "logistic": sklearn_model("logistic"),
    "relu": sklearn_model("relu", 3),
    "columns": sklearn_model("boosting", 3, zipmap="columns"),
    "raw scores": sklearn_model("boosting", raw_scores=True),
    "descent": sklearn_model("descent"),
    "tanh": sklearn_model("tanh regressor", 0),
    "pipeline": lambda path: onnx_model(path, encoded("boosting"), frame=as_table),
}


def generated_test(path, result):
    file = path.with_name("test_pairs.py")
    file.write_text(pytest_file.render(Report((result,)), str(file))[0], encoding="utf-8")
    return runpy.run_path(str(file))["test_c"]


@pytest.mark.parametrize(
    "kind", [*list(MODELS)[:2], *(pytest.param(kind, marks=long) for kind in list(MODELS)[2:])]
)
def test_a_generated_test_gets_the_reported_outputs_from_the_library(tmp_path, kind):
    MODELS[kind](path := tmp_path / "m.json")
    inputs = STRINGS if kind == "pipeline" else NUMBERS
    result = checked(path, f"{inputs}check c: noninterference")
    with pytest.raises(AssertionError) as failure:
        generated_test(path, result)()
    runs, pair = failure.traceback[-1].locals, result.counterexample
    for run, outcome in ((runs["first"], pair.outcome1), (runs["second"], pair.outcome2)):
        assert run.observed[0].keys() == outcome.result.keys()
        for name, value in outcome.result.items():
            assert run.observed[0][name] == pytest.approx(value, abs=1e-5)


@pytest.mark.parametrize(
    "check",
    [
        "gap of margin at most 0.1",
        "relation first.probability >= second.probability when first.sex < second.sex",
        "noninterference of margin > input[3] - 3",
    ],
)
def test_a_generated_test_passes_once_the_model_is_mended(tmp_path, check):
    xgboost_model(path := tmp_path / "m.json")
    inputs = 'high sex in {"f", "m"}\nlet group = sex == "m"\nlow kind in {1, nan}\nlow *'
    test = generated_test(path, checked(path, f"{inputs}\ncheck c: {check}"))
    with pytest.raises(AssertionError):
        test()
    xgboost_model(path, gamma=1000)
    test()


def explained(path, body):
    spec_for(path, body)
    done = verifier(path.parent, "explain", "model.spec", "--format", "json")
    return json.loads(done.stdout)["checks"][0]["counterexample"]


def holds(condition, person):
    text = re.sub(r"(\w+) is (not )?missing", r"\2isnan(\1)", condition)
    return eval(text, {"isnan": math.isnan, **person})


@pytest.mark.parametrize(
    "kind", ["xgboost", *(pytest.param(kind, marks=long) for kind in ("lightgbm", "pipeline"))]
)
def test_an_explanation_names_true_splits_and_adds_up(tmp_path, kind):
    MODELS[kind](path := tmp_path / "m.json")
    inputs = STRINGS if kind == "pipeline" else "high group, kind: int in 0..4\nlow *\n"
    pair = explained(path, f"{inputs}check c: gap of margin")
    (margin,) = pair["breakdowns"]
    first, second = (pair["u"] | pair[group] for group in ("g1", "g2"))
    change = pair["outcome2"]["margin"] - pair["outcome1"]["margin"]
    assert sum(x["second"] - x["first"] for x in margin["parts"]) == pytest.approx(change, abs=1e-5)
    for part in margin["parts"]:
        assert holds(part["split"], first) and not holds(part["split"], second)
        assert all(holds(x, first) and holds(x, second) for x in part.get("path", ()))


@long
@pytest.mark.parametrize(("last", "kind"), [("logistic", "column"), ("relu", "neuron")])
def test_a_network_is_explained_by_its_last_layer(tmp_path, last, kind):
    onnx_model(path := tmp_path / "m.onnx", encoded(last), frame=as_table)
    pair = explained(
        path, "high group\nlow amount, years in 0..11\nlow *\ncheck c: noninterference"
    )
    (margin,) = pair["breakdowns"]
    change = pair["outcome2"]["margin"] - pair["outcome1"]["margin"]
    assert sum(x["second"] - x["first"] for x in margin["parts"]) == pytest.approx(change, abs=1e-5)
    assert margin["kind"] == kind
    assert {pair["g1"]["group"], pair["g2"]["group"]} < {"g0", "g1", "g2"}


def test_the_reports_show_the_trees_and_a_script_says_that_it_has_none(tmp_path):
    xgboost_model(path := tmp_path / "m.json")
    spec_for(path, f"{NUMBERS}check c: gap of margin at most 0.1")
    for format in ("text", "html"):
        report = verifier(tmp_path, "explain", "model.spec", "--format", format).stdout
        assert re.search(r"group (<|&lt;) \d.*tree \d", report, re.DOTALL)
    verifier(tmp_path, "check", "model.spec", "--emit-smt", "out")
    assert "trees and weights are left out" in (tmp_path / "out/model.c.smt2").read_text()


def test_run_takes_an_empty_cell_as_a_missing_value(tmp_path):
    predict = xgboost_model(path := tmp_path / "m.json")
    spec_for(path, "low *")
    (tmp_path / "rows.csv").write_text("group,amount,kind,years\n1,,2,5\n")
    done = verifier(tmp_path, "run", "model.spec", "--inputs", "rows.csv")
    assert json.loads(done.stdout)["margin"] == predict([[1, math.nan, 2, 5]])[0]["margin"]


def test_the_starter_spec_lists_the_features_and_flows_finds_the_unused_one(tmp_path):
    lightgbm_model(tmp_path / "m.txt", feature_contri=[1, 1, 0, 1])
    starter = verifier(tmp_path, "init", "m.txt").stdout
    assert re.findall(r"^(?:high|low) +(\w+)", starter, re.MULTILINE) == NAMES
    (tmp_path / "m.spec").write_text(starter)
    found = json.loads(verifier(tmp_path, "flows", "m.spec", "--format", "json").stdout)
    verdicts = {x["input"]: x["verdict"] for x in found["flows"] if x["output"] == "margin"}
    assert verdicts == dict.fromkeys(NAMES, "violated") | {"kind": "proved"}


@pytest.mark.parametrize(
    ("kind", "file"),
    [
        ("xgboost", "m.json"),
        ("softmax", "m.ubj"),
        *(pytest.param(kind, "m.onnx", marks=long) for kind in ("forest", "tanh", "pipeline")),
    ],
)
def test_the_starter_spec_of_each_kind_of_file_finds_a_pair(tmp_path, kind, file):
    MODELS[kind](path := tmp_path / file)
    starter = verifier(tmp_path, "init", file).stdout
    assert len(re.findall(r"^(?:high|low) ", starter, re.MULTILINE)) == len(NAMES)
    assert ('in {"g0", "g1", "g2"}' in starter) == (kind == "pipeline")
    result = checked(path, starter.partition(f'program "{file}"')[2])
    assert result.verdict == "violated"
    assert not result.counterexample.outcome1.raises


def test_the_pre_commit_hook_runs_on_model_files():
    hooks = (Path(__file__).parents[2] / ".pre-commit-hooks.yaml").read_text()
    pattern = re.search(r"^  files: (.*)", hooks, re.MULTILINE)[1]
    models = ["a.onnx", "a.ubj.gz", "specs/trained-model/approval.json", "LightGBM.txt"]
    others = ["package.json", "requirements.txt", "models/README.md"]
    assert [name for name in models + others if re.search(pattern, name)] == models


@pytest.mark.parametrize("encoding", ["utf-16-be", "utf-32-le", "utf-32-be"])
def test_a_generated_test_reads_every_encoding_that_a_check_does(tmp_path, encoding):
    xgboost_model(path := tmp_path / "m.json")
    path.write_bytes(f"\ufeff{path.read_text()}".encode(encoding))
    with pytest.raises(AssertionError):
        generated_test(path, checked(path, f"{NUMBERS}check c: noninterference"))()
