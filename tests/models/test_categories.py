"""A category that the model would not recognise never leads to a silent proof."""

import json

import pytest

from tests.support.trained import (
    NAMES,
    as_table,
    checked,
    onnx_model,
    outputs_of,
    people,
    pipeline,
    spec_for,
)
from verifier import InputError
from verifier.driver.concrete import run_lines
from verifier.driver.options import Options
from verifier.spec.parser import read_spec
from verifier.syntax import SourceFile

REST = "\nlow *\ncheck c: noninterference"


def trained_on(labels, library, folder, ordered=False):
    """A model whose `group` is a pandas category, its file, and its table."""
    import lightgbm
    import pandas
    import xgboost

    rows, score = people(0)
    table = pandas.DataFrame(rows, columns=NAMES)
    table["group"] = pandas.Categorical([labels[int(x)] for x in rows[:, 0]], ordered=ordered)
    if library == "xgboost":
        model = xgboost.XGBRegressor(n_estimators=3, max_depth=3, enable_categorical=True, n_jobs=1)
        model.fit(table, score).save_model(path := folder / "m.ubj")
    else:
        model = lightgbm.LGBMRegressor(n_estimators=3, n_jobs=1, verbose=-1)
        model.fit(table, score).booster_.save_model(path := folder / "m.txt")
    return model, path, table


@pytest.mark.parametrize("library", ["xgboost", "lightgbm"])
def test_labels_that_are_numbers(tmp_path, library):
    model, path, table = trained_on([1, 20, 30], library, tmp_path)
    for domain in ("in {20, 30}", ": int in 20..30", "in {1, 20, nan}"):
        with pytest.raises(InputError, match="labels of `group`"):
            checked(path, f"high group {domain}{REST}")
    by_label = checked(path, f'high group in {{"20", "30"}}{REST}')
    assert (by_label.verdict, by_label.warnings) == ("violated", ())
    for inputs in ("high group in {1, 2}", "high old: bool\nlet group = 20 if old else 30"):
        (warning,) = checked(path, inputs + REST).warnings
        assert "`group` (code 0 is 1)" in warning
    rows = [[str(int(group)), *rest] for group, *rest in table[:30].to_numpy().tolist()]
    found = outputs_of(path, rows, "high group: str\nlow *")
    assert [each["value"] for each in found] == model.predict(table[:30]).tolist()


def test_labels_that_are_their_own_codes(tmp_path):
    _, path, _ = trained_on([0, 1, 2], "lightgbm", tmp_path)
    result = checked(path, f"high group in {{1, 2}}{REST}")
    assert (result.verdict, result.warnings) == ("violated", ())


@pytest.mark.parametrize("ordered", [True, False])
def test_labels_without_a_feature_are_an_assumption(tmp_path, ordered):
    _, path, _ = trained_on([10, 20, 30], "lightgbm", tmp_path, ordered)
    assumptions = checked(path, f"high group{REST}").assumptions
    assert any("by their codes" in each for each in assumptions) == ordered


@pytest.mark.parametrize(
    "inputs",
    [
        'high man: bool\nlet group = "male" if man else "female"',
        'high man: bool\nlet group = ("female", "male")[man]',
        'high man: bool\nlet group = {False: "female", True: "male"}[man]',
        'high sex in {"female", "male"}\nlet group = sex',
    ],
)
def test_a_let_gives_only_labels(tmp_path, inputs):
    _, path, _ = trained_on(["FEMALE", "MALE", "X"], "lightgbm", tmp_path)
    with pytest.raises(InputError, match="is not a label of `group`"):
        checked(path, inputs + REST)
    mended = inputs.replace("female", "FEMALE").replace("male", "MALE")
    assert checked(path, mended + REST).verdict == "violated"


@pytest.mark.long
def test_strings_that_an_encoder_has_not_seen(tmp_path):
    from sklearn.preprocessing import OneHotEncoder

    encoder = OneHotEncoder(handle_unknown="ignore", drop="first")
    onnx_model(path := tmp_path / "m.onnx", pipeline("boosting", encoder), frame=as_table)
    (warning,) = checked(path, f'high group in {{"G0", "G1"}}{REST}').warnings
    assert "not seen 'G0', 'G1'" in warning and "knows 'g0', 'g1', 'g2'" in warning
    result = checked(path, f'high group in {{"g0", "g1"}}{REST}')
    assert (result.verdict, result.warnings) == ("violated", ())
    assert checked(path, f"high code: int in 0..2\nlet group = code{REST}").verdict == "vacuous"


def run_table(path, table, body):
    """The values that `verifier run` gives for a table that pandas has saved."""
    rows = SourceFile("rows.csv", table.to_csv(index=False))
    return list(run_lines(read_spec(str(spec_for(path, body))), rows, Options()))


@pytest.mark.parametrize("labels", [[1, 2, 3], [10, 20, 30], ["north", "south", "west"]])
def test_a_table_of_labels_is_not_taken_for_codes(tmp_path, labels):
    model, path, table = trained_on(labels, "lightgbm", tmp_path)
    table = table[:30].copy()
    table.loc[3, "group"] = None
    table.to_csv(tmp_path / "rows.csv", index=False)
    with pytest.raises(InputError, match="holds the labels of `group`") as caught:
        run_table(path, table, "low *")
    assert "`low group: str`" in caught.value.diagnostics[0].hint
    with pytest.raises(InputError, match="holds the labels of `group`"):
        checked(path, 'data "rows.csv"\nhigh kind: int in 0..4\nlow *\ncheck c: spread over data')
    expected = model.predict(table).tolist()
    written = table.astype({"group": object if isinstance(labels[0], str) else float})
    codes = table.assign(group=table["group"].cat.codes.replace(-1, None))
    for rows, body in ((written, "low group: str\nlow *"), (codes, "low *")):
        assert [each.result["value"] for each in run_table(path, rows, body)] == expected


def test_run_refuses_a_label_that_the_model_does_not_store(tmp_path):
    _, path, table = trained_on(["north", "south", "west"], "lightgbm", tmp_path)
    (error,) = run_table(path, table[:1].assign(group="North"), "low group: str\nlow *")
    assert "`North`" in error.message


@pytest.mark.parametrize(
    ("ranks", "assumed"), [(["lo", "hi"], "by their codes"), (["lo", "mid", "hi"], "was a pandas")]
)
def test_the_labels_of_an_ordered_category_are_not_silently_given_to_another(
    tmp_path, ranks, assumed
):
    import lightgbm
    import pandas

    rows, score = people(0)
    table = pandas.DataFrame(rows, columns=NAMES)
    codes = rows[:, 3].astype(int) % len(ranks)
    table["years"] = pandas.Categorical.from_codes(codes, ranks, ordered=True)
    model = lightgbm.LGBMRegressor(n_estimators=3, n_jobs=1, verbose=-1)
    model.fit(table, score, categorical_feature=["group"])
    model.booster_.save_model(path := tmp_path / "m.txt")
    assert any(assumed in each for each in checked(path, f"high group{REST}").assumptions)


def test_a_table_calls_a_feature_by_its_own_name(tmp_path):
    import pandas
    import xgboost

    rows, score = people(0)
    table = pandas.DataFrame(rows, columns=["group", "hours-per-week", "Net Income", "value"])
    model = xgboost.XGBRegressor(n_estimators=3, max_depth=3, n_jobs=1).fit(table, score)
    model.save_model(path := tmp_path / "m.json")
    table, expected = table[:20], model.predict(table[:20]).tolist()
    assert [each.result["value"] for each in run_table(path, table, "low *")] == expected
    spec, records = spec_for(path, "low *"), table.to_dict("records")
    lines = SourceFile("rows", "\n".join(map(json.dumps, records)))
    found = run_lines(read_spec(str(spec)), lines, Options())
    assert [each.result["value"] for each in found] == expected
    table.to_csv(tmp_path / "rows.csv", index=False)
    inputs = 'data "rows.csv"\nhigh group: int in 0..2\nlow *\n'
    outcomes = [model.predict(table.assign(group=group)) for group in range(3)]
    affected = sum(len(set(each)) > 1 for each in zip(*outcomes, strict=True))
    assert checked(path, f"{inputs}check c: spread over data").spread * 20 == affected
