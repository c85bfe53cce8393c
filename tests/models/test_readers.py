"""`run` on a model file gives what the model's own library predicts."""

import gzip
import math
import os
import pickle
import random
import subprocess
import sys

import numpy as np
import pytest

import verifier
from tests.support.trained import (
    NAMES,
    as_table,
    edited_json,
    estimator,
    lightgbm_model,
    onnx_model,
    outputs_of,
    people,
    pipeline,
    spec_for,
    target,
    xgboost_model,
)
from verifier import limits
from verifier.frontends import load_program

long = pytest.mark.long


def awkward_rows(count=150, missing=True):
    """Rows at and beside the thresholds, with NaN, and with codes that training never saw."""
    rng = random.Random(0)
    marks = [n / 2 for n in range(-2, 25)]
    nudges = (0, 0, 0, 1e-9, -1e-9, 1e-6, -1e-6)
    odd = [1e-36, -1e-36, -1.0000000180025095e-35, 3.7, 40, 3e9, -0.0, *[math.nan] * 4 * missing]

    def value():
        mark = rng.choice(marks[: rng.choice((8, 14, 27))])
        near = rng.choice((mark + rng.choice(nudges), math.nextafter(mark, 99)))
        return rng.choice(odd) if rng.random() < 0.2 else near

    return [[value() for _ in NAMES] for _ in range(count)]


def assert_agrees(found, expected, exact=("label", "margin"), tolerance=1e-6):
    assert len({str(each) for each in expected}) > 3
    for ours, theirs in zip(found, expected, strict=True):
        for name, value in theirs.items():
            close = pytest.approx(value, rel=tolerance, abs=tolerance)
            assert ours[name] == (value if name in exact else close)


@pytest.mark.parametrize(
    ("file", "settings"),
    [
        ("m.json", {"categorical": True}),
        ("m.ubj", {"categorical": True, "classes": 3}),
        ("m.json", {"classes": 0}),
        ("m.json", {"booster": "dart", "rate_drop": 0.4}),
        ("m.ubj", {"stop": True, "rounds": 20, "num_parallel_tree": 2, "subsample": 0.7}),
        ("m.json", {"tree_method": "exact", "gamma": 3, "max_depth": 6}),
        *(
            pytest.param("m.json", {"classes": 0, "objective": name, **more}, marks=long)
            for name, more in [
                ("reg:logistic", {}),
                ("count:poisson", {}),
                ("reg:gamma", {}),
                ("reg:tweedie", {}),
                ("reg:absoluteerror", {}),
                ("reg:pseudohubererror", {}),
                ("reg:squaredlogerror", {}),
                ("reg:quantileerror", {"quantile_alpha": 0.3}),
                ("rank:pairwise", {}),
            ]
        ),
    ],
    ids=str,
)
def test_xgboost(tmp_path, file, settings):
    predict, rows = xgboost_model(tmp_path / file, **settings), awkward_rows()
    is_linked = settings.get("objective") in (
        "reg:logistic",
        "count:poisson",
        "reg:gamma",
        "reg:tweedie",
    )
    exact = ("label", "margin") if is_linked else ("label", "margin", "value")
    assert_agrees(outputs_of(tmp_path / file, rows), predict(rows), exact)


@pytest.mark.parametrize("base", [1e-8, 1 - 1e-7])
def test_xgboost_keeps_a_base_probability_away_from_0_and_1(tmp_path, base):
    predict, rows = xgboost_model(tmp_path / "m.json", base_score=base), awkward_rows(5)
    found = outputs_of(tmp_path / "m.json", rows)
    assert [x["margin"] for x in found] == [x["margin"] for x in predict(rows)]


@pytest.mark.parametrize(
    "settings",
    [
        {"categorical": True},
        {"categorical": True, "missing": False, "classes": 3},
        {"zero_as_missing": True, "sigmoid": 0.7},
        {"boosting": "rf", "bagging_freq": 1, "bagging_fraction": 0.6},
        *(
            pytest.param(settings, marks=long)
            for settings in [
                {"boosting": "dart", "drop_rate": 0.5},
                {"classes": 3, "objective": "multiclassova"},
                {"objective": "cross_entropy"},
                *(
                    {"classes": 0, "objective": name}
                    for name in (
                        "regression",
                        "regression_l1",
                        "huber",
                        "fair",
                        "quantile",
                        "mape",
                        "poisson",
                        "gamma",
                        "tweedie",
                    )
                ),
            ]
        ),
    ],
    ids=str,
)
def test_lightgbm(tmp_path, settings):
    predict, rows = lightgbm_model(tmp_path / "m.txt", **settings), awkward_rows()
    assert_agrees(outputs_of(tmp_path / "m.txt", rows), predict(rows), tolerance=1e-14)


@long
@pytest.mark.parametrize(
    ("name", "classes"),
    [
        *((name, n) for name in ("forest", "boosting", "tree", "logistic", "relu") for n in (2, 3)),
        *(
            (name, 0)
            for name in ("forest regressor", "imputed boosting", "ridge", "tanh regressor")
        ),
        ("sigmoid", 2),
        ("poisson", 0),
        ("clipped", 2),
        ("hinge", 2),
        ("descent", 2),
        ("binarized", 2),
        ("binarized boosting", 2),
        ("histograms", 3),
    ],
)
def test_onnx(tmp_path, name, classes):
    has_trees = any(word in name for word in ("forest", "boosting", "tree", "histograms"))
    path, missing = tmp_path / "m.onnx", name in ("imputed boosting", "forest")
    predict = onnx_model(path, estimator(name), classes, missing=missing)
    rows = [row for row in awkward_rows(missing=has_trees) if has_trees or 3e9 not in row]
    exact = ("label", "value", *["probability"] * (name == "forest")) if has_trees else ("label",)
    assert_agrees(outputs_of(path, rows), predict(rows), exact, 1e-6 if has_trees else 2e-5)


@long
@pytest.mark.parametrize("classes", [2, 3])
@pytest.mark.parametrize(
    ("name", "export"),
    [
        *((name, {"zipmap": "columns"}) for name in ("boosting", "relu")),
        *((name, {"raw_scores": True}) for name in ("boosting", "histograms", "logistic")),
        ("forest", {"zipmap": False, "output_class_labels": True}),
    ],
    ids=str,
)
def test_onnx_export_options(tmp_path, name, export, classes):
    predict = onnx_model(path := tmp_path / "m.onnx", estimator(name), classes, **export)
    rows = [row for row in awkward_rows(missing=False) if 3e9 not in row]
    is_exact = "raw_scores" in export and name != "logistic"
    assert_agrees(outputs_of(path, rows), predict(rows), ("label",), 0 if is_exact else 2e-5)


@long
def test_a_binarizer_raises_on_a_missing_value(tmp_path):
    predict = onnx_model(path := tmp_path / "m.onnx", estimator("binarized"))
    (outcome,) = verifier.run(spec_for(path, "low *"), [{"input": [1, None, 1, 1]}])
    assert outcome.raises == "RuntimeError"
    with pytest.raises(Exception, match="is NaN"):
        predict([[1, math.nan, 1, 1]])


@long
@pytest.mark.parametrize(
    ("name", "classes", "dtype"),
    [
        ("forest", 2, float),
        ("forest", 3, float),
        ("logistic", 2, np.int64),
        ("linear", 0, float),
        ("forest", 2, np.int64),
        ("forest regressor", 0, np.int64),
    ],
)
def test_onnx_inputs_that_are_doubles_or_integers(tmp_path, name, classes, dtype):
    predict = onnx_model(path := tmp_path / "m.onnx", estimator(name), classes, dtype=dtype)
    rows = (
        np.array(awkward_rows(missing=dtype is float and name != "linear")).astype(dtype).tolist()
    )
    tolerance = {"linear": 1e-13, "logistic": 2e-5}.get(name, 0)
    assert_agrees(outputs_of(path, rows), predict(rows), ("label",), tolerance)


@long
@pytest.mark.parametrize("last", ["boosting", "relu"])
@pytest.mark.parametrize("encoding", ["one-hot", "dropped", "ordinal", "imputed"])
def test_onnx_pipelines_with_unseen_categories(tmp_path, last, encoding):
    from sklearn.impute import SimpleImputer
    from sklearn.preprocessing import OneHotEncoder, OrdinalEncoder

    encoder = {
        "one-hot": OneHotEncoder(handle_unknown="ignore"),
        "dropped": OneHotEncoder(handle_unknown="ignore", drop="first"),
        "ordinal": OrdinalEncoder(handle_unknown="use_encoded_value", unknown_value=-1),
    }[encoding.replace("imputed", "one-hot")]
    imputer = SimpleImputer(missing_values="g3", strategy="most_frequent")
    model = pipeline(last, encoder, *[imputer] * (encoding == "imputed"))
    predict = onnx_model(tmp_path / "m.onnx", model, frame=as_table)
    rows = [
        [f"g{round(a) % 5}", b % 20, round(c) % 7 - 1, d % 20]
        for a, b, c, d in awkward_rows(missing=False)
    ]
    assert_agrees(outputs_of(tmp_path / "m.onnx", rows), predict(rows), tolerance=2e-5)


@long
def test_an_encoder_that_refuses_unseen_categories_raises(tmp_path):
    from sklearn.preprocessing import OneHotEncoder

    path = tmp_path / "m.onnx"
    predict = onnx_model(path, pipeline("tree", OneHotEncoder()), frame=as_table)
    rows = [["g1", 1, 1, 1], ["g7", 1, 1, 1], ["g1", 1, 9, 1]]
    seen, *unseen = verifier.run(spec_for(path, "low *"), [{"input": row} for row in rows])
    assert seen.result["label"] == predict(rows[:1])[0]["label"]
    for row, outcome in zip(rows[1:], unseen, strict=True):
        assert outcome.raises == "RuntimeError"
        with pytest.raises(Exception, match="Unknown Category"):
            predict([row])


@long
@pytest.mark.parametrize("mode", ["LT", "GTE", "GT", "EQ", "NEQ"])
def test_onnx_split_modes(tmp_path, mode):
    import onnx
    import onnxruntime

    path, rows = tmp_path / "m.onnx", awkward_rows(400)
    onnx_model(path, estimator("forest regressor"), 0)
    proto = onnx.load(path)
    lists = {each.name: each for each in proto.graph.node[0].attribute}
    modes = lists["nodes_modes"].strings
    modes[:] = [each.replace(b"LEQ", mode.encode()) for each in modes]
    lists["nodes_missing_value_tracks_true"].ints[:] = [
        n % 2 * (mode != "EQ") for n in range(len(modes))
    ]
    onnx.save(proto, path)
    session = onnxruntime.InferenceSession(path)
    expected = [session.run(None, {"X": np.array([row], np.float32)})[0].item() for row in rows]
    assert [each["value"] for each in outputs_of(path, rows)] == expected


@long
@pytest.mark.parametrize("library", ["xgboost", "lightgbm"])
def test_categories_go_by_the_labels_that_the_file_stores(tmp_path, library):
    import lightgbm
    import pandas
    import xgboost

    rows, score = people(0, missing=True)
    table, labels = pandas.DataFrame(rows, columns=NAMES), ["e", "dd", "c c", "b", "a"]
    table["kind"] = pandas.Categorical([None if x != x else labels[int(x)] for x in rows[:, 2]])
    if library == "xgboost":
        model = xgboost.XGBRegressor(n_estimators=5, enable_categorical=True, n_jobs=1)
        model.fit(table, score).save_model(path := tmp_path / "m.json")
    else:
        model = lightgbm.LGBMRegressor(n_estimators=5, n_jobs=1, verbose=-1)
        model.fit(table, score).booster_.save_model(path := tmp_path / "m.txt")
    given = [[a, b, None if c != c else c, d] for a, b, c, d in table[:60].to_numpy().tolist()]
    found = outputs_of(path, given, 'low kind in {"a", "b", nan}\nlow *')
    assert [each["value"] for each in found] == model.predict(table[:60]).tolist()


def refusal(path):
    with pytest.raises(verifier.InputError) as caught:
        load_program(str(path))
    return " ".join(caught.value.diagnostics[0][3:5])


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda d: d["learner"]["objective"].update(name="survival:cox"), "`survival:cox`"),
        (lambda d: d["learner"]["gradient_booster"].update(name="gblinear"), "`gblinear`"),
        (lambda d: d.update(version=[9, 0, 0]), "version 9.0.0"),
        (lambda d: d["learner"]["gradient_booster"]["model"]["trees"].pop(), "damaged"),
        (
            lambda d: d["learner"]["gradient_booster"]["model"]["trees"][0][
                "left_children"
            ].__setitem__(1, 0),
            "damaged",
        ),
    ],
)
def test_what_is_not_understood_is_refused_by_name(tmp_path, change, named):
    xgboost_model(tmp_path / "m.json")
    edited_json(tmp_path / "m.json", change)
    assert named in refusal(tmp_path / "m.json")


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"linear_tree": True}, "linear trees"),
        ({"classes": 0, "reg_sqrt": True}, "regression sqrt"),
    ],
)
def test_lightgbm_refusals(tmp_path, settings, named):
    lightgbm_model(tmp_path / "m.txt", **settings)
    assert named in refusal(tmp_path / "m.txt")


@long
def test_an_unknown_operator_and_a_truncated_graph_are_refused(tmp_path):
    from sklearn.svm import SVR

    path = tmp_path / "m.onnx"
    onnx_model(path, SVR(), 0)
    assert "`SVMRegressor`" in refusal(path)
    path.write_bytes(path.read_bytes()[:-40])
    assert "truncated" in refusal(path)


@pytest.mark.parametrize("file", ["m.json", "m.ubj", "m.txt"])
def test_truncated_files_and_gzip(tmp_path, file, monkeypatch):
    path, rows = tmp_path / file, awkward_rows(20)
    predict = (lightgbm_model if file == "m.txt" else xgboost_model)(path)
    whole = path.read_bytes()
    for content in (whole, gzip.compress(whole)):
        for share in (0.1, 0.5, 0.9):
            path.write_bytes(content[: int(len(content) * share)])
            assert "truncated" in refusal(path)
    (packed := tmp_path / "any name").write_bytes(gzip.compress(whole))
    assert_agrees(outputs_of(packed, rows), predict(rows))
    monkeypatch.setattr(limits, "MODEL_BYTES", len(whole) - 1)
    assert "at most" in refusal(packed)


@pytest.mark.parametrize("protocol", [0, 2, 5])
def test_a_pickle_is_refused_with_the_way_to_export(tmp_path, protocol):
    (path := tmp_path / "m.pkl").write_bytes(pickle.dumps(target(np.arange(3), 2), protocol))
    assert "pickle" in refusal(path) and "save_model" in refusal(path)


def test_a_missing_extra_gets_the_command_that_installs_it(tmp_path):
    xgboost_model(path := tmp_path / "m.json")
    spec = spec_for(path, "high group\nlow *\ncheck c: noninterference")
    (tmp_path / "sitecustomize.py").write_text("import sys\nsys.modules['onnx'] = None\n")
    folders = [str(tmp_path), verifier.__path__[0] + "/.."]
    done = subprocess.run(
        [sys.executable, "-m", "verifier", "check", spec],
        capture_output=True,
        text=True,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(folders), "COLUMNS": "200"},
    )
    assert done.returncode == 2
    assert "pip install 'noninterference-verifier[models]'" in done.stdout + done.stderr
