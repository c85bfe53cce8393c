"""A damaged model file is refused with a message, and one that was only saved anew is read."""

import bz2
import gzip
import json
import random
import re

import pytest

from tests.support.trained import (
    as_table,
    edited_json,
    estimator,
    lightgbm_model,
    onnx_model,
    outputs_of,
    pipeline,
    xgboost_model,
)
from verifier import InputError
from verifier.frontends import load_program

ROWS = [[0, 3, 1, 2], [1, 7, 2, 5], [2, 0.5, 4, 0]]
NUMBERS = b"0 -1 1 2 7 -7 99999 4294967296 1e400 -1e39 NaN 0.5 null [] {}".split()


def encoded_pipeline(last):
    from sklearn.preprocessing import OneHotEncoder

    model = pipeline(last, OneHotEncoder(handle_unknown="ignore"))
    return lambda path: onnx_model(path, model, frame=as_table)


WRITERS = {
    "m.json": lambda path: xgboost_model(path, 3, rounds=1, categorical=True),
    "m.ubj": lambda path: xgboost_model(path, rounds=2, categorical=True, booster="dart"),
    "m.txt": lambda path: lightgbm_model(path, rounds=2, categorical=True),
    "trees.onnx": lambda path: encoded_pipeline("tree")(path),
    "network.onnx": lambda path: encoded_pipeline("relu")(path),
    "linear.onnx": lambda path: onnx_model(path, estimator("logistic"), 3),
}


def damaged(content, rng):
    at = rng.randrange(len(content))
    numbers = list(re.finditer(rb"-?\d[\d.E-]*", content.partition(b"end of trees")[0]))
    match rng.randrange(5):
        case 0:
            return content[:at] + content[at + rng.choice((1, 4, 40, 4000)) :]
        case 1 | 2 if content.isascii():
            found = rng.choice(numbers)
            return content[: found.start()] + rng.choice(NUMBERS) + content[found.end() :]
    byte = rng.choice((0, 1, 0x7F, 0xFF, content[at] ^ 1, rng.randrange(256)))
    return content[:at] + bytes([byte]) + content[at + 1 :]


@pytest.mark.parametrize(
    ("file", "turns"),
    [
        *((file, 40) for file in list(WRITERS)[:3]),
        *(pytest.param(file, 400, marks=pytest.mark.long) for file in WRITERS),
    ],
)
def test_random_damage_gives_a_message_or_a_model_that_runs(tmp_path, file, turns):
    WRITERS[file](path := tmp_path / file)
    whole, rng, refused = path.read_bytes(), random.Random(turns), 0
    rows = [["g1", 1, 1, 1]] if file in ("trees.onnx", "network.onnx") else ROWS[:1]
    for _ in range(turns):
        path.write_bytes(damaged(whole, rng))
        try:
            outputs_of(path, rows)
        except InputError as error:
            assert not error.diagnostics[0].internal
            refused += 1
    assert 0 < refused < turns


@pytest.mark.parametrize("file", ["m.json", "m.txt"])
def test_files_as_editors_and_shells_save_them(tmp_path, file):
    WRITERS[file](path := tmp_path / file)
    text, expected = path.read_text(), outputs_of(path, ROWS)
    if file == "m.json":
        text = json.dumps(json.loads(text), indent=2)
    half = len(text) // 2
    for content in (
        text.encode("utf-8-sig"),
        f"\ufeff{text}".encode("utf-32-be"),
        text.replace("\n", "\r\n").encode("utf-16"),
        ("\n" + text.replace("\n", " \r")).encode(),
        gzip.compress(text[:half].encode()) + gzip.compress(text[half:].encode()) + bytes(9),
    ):
        path.write_bytes(content)
        assert outputs_of(path, ROWS) == expected


def test_what_people_save_in_place_of_a_model_is_named(tmp_path):
    import lightgbm
    import xgboost

    xgboost_model(path := tmp_path / "m.json")
    lightgbm_model(text := tmp_path / "m.txt")
    booster, model = xgboost.Booster(model_file=path), path.read_bytes()
    for save, named in (
        (lambda: booster.dump_model(path, dump_format="json"), "dump of trees"),
        (lambda: booster.dump_model(path), "dump of trees"),
        (lambda: path.write_text(booster.save_config()), "settings"),
        (
            lambda: path.write_text(json.dumps(lightgbm.Booster(model_file=text).dump_model())),
            "dump",
        ),
        (lambda: path.write_bytes(bz2.compress(model)), "other than gzip"),
        (lambda: path.write_text("version https://git-lfs.example/spec/v1\n"), "Git LFS"),
        (lambda: path.write_text(""), "empty"),
    ):
        save()
        with pytest.raises(InputError, match=named):
            load_program(str(path))


def test_a_small_file_cannot_ask_for_a_huge_model(tmp_path):
    from onnx import TensorProto, helper

    def widen(document):
        document["learner"]["feature_names"] = []
        document["learner"]["learner_model_param"]["num_feature"] = "4000000000"

    xgboost_model(path := tmp_path / "m.json")
    edited_json(path, widen)
    with pytest.raises(InputError, match="more than 20,000 features"):
        load_program(str(path))
    doubled = [helper.make_node("Concat", [f"x{n}"] * 2, [f"x{n + 1}"], axis=1) for n in range(60)]
    ends = ([helper.make_tensor_value_info(x, TensorProto.FLOAT, [1, 1])] for x in ("x0", "x60"))
    graph = helper.make_graph(doubled, "wide", *ends)
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)])
    path.write_bytes(model.SerializeToString())
    with pytest.raises(InputError, match="more than 100,000 columns"):
        load_program(str(path))


@pytest.mark.parametrize(
    ("operator", "inputs", "named"),
    [
        ("Slice", ["x", "last", "end", "", "one"], "an input left out"),
        ("ArrayFeatureExtractor", ["x", "last"], "a negative index"),
    ],
)
def test_columns_are_not_picked_otherwise_than_by_the_runtime(tmp_path, operator, inputs, named):
    """Without `axes` a slice is one of rows, and onnxruntime fails on a negative index."""
    from onnx import TensorProto, helper

    numbers = {"last": -1, "end": 9, "one": 1}
    constants = [helper.make_tensor(x, TensorProto.INT64, [1], [n]) for x, n in numbers.items()]
    nodes = [
        helper.make_node(operator, inputs, ["picked"]),
        helper.make_node("LinearRegressor", ["picked"], ["y"], coefficients=[1.0]),
    ]
    ends = ([helper.make_tensor_value_info(x, TensorProto.FLOAT, [1, 3])] for x in "xy")
    graph = helper.make_graph(nodes, "picking", *ends, constants)
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)])
    (path := tmp_path / "m.onnx").write_bytes(model.SerializeToString())
    with pytest.raises(InputError, match=named):
        load_program(str(path))
