"""Trained models exported by m2cgen, and a published tax library."""

import importlib.util
from pathlib import Path

import m2cgen
import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.tree import DecisionTreeClassifier

from benchmarks.measure import time_check

FEATURES = 10
MODEL_SPEC = f"""\
program "{{name}}.py"
entry score
low input: float[{FEATURES}]
high input[0] in {{{{0, 1}}}}
{{assume}}
check fair: noninterference
"""
TAX_SPEC = """\
program "{program}"
entry berechne_lohnsteuer_pap
{church} mit_kirchensteuer
{birth} geburtsjahr in 1940..2010
low brutto_jahr in 0..1_000_000
low steuerklasse in 1..6
low bundesland in {{"Bayern", "Berlin", "Sachsen"}}
low kinder in 0..10
low kv_zusatzbeitrag in 0..5
low ist_sachsen
check c: noninterference of result["{output}"]
"""


def training_data():
    """Feature 0 is protected, and shifts the noisy label."""
    random = np.random.default_rng(0)
    people = random.random((20_000, FEATURES))
    people[:, 0] = random.integers(0, 2, len(people))
    merit = people @ np.linspace(0.4, 1, FEATURES) + random.normal(0, 0.4, len(people))
    return people, merit > np.median(merit)


def forest():
    return RandomForestClassifier(100, max_depth=6, random_state=0)


def models():
    """Each with a name, what the spec assumes, and the verdict that it must get."""
    people, approved = training_data()
    blind = people.copy()
    blind[:, 0] = 0
    for name, make in {
        "logistic regression": LogisticRegression,
        "decision tree": lambda: DecisionTreeClassifier(max_depth=8, random_state=0),
        "forest": forest,
    }.items():
        yield f"{name}, aware", make().fit(people, approved), "", "violated"
        yield f"{name}, blind", make().fit(blind, approved), "", "proved"
    yield "forest, splits excluded by assume", confined_forest(), "assume input[1] <= 0.5", "proved"
    yield "the same forest without the assume", confined_forest(), "", "violated"


def confined_forest():
    """A forest that splits on the protected feature only under `input[1] > 0.5`."""
    people, approved = training_data()
    model = forest().fit(people, approved)
    for estimator in model.estimators_:
        tree, pending = estimator.tree_, [(0, False)]
        while pending:
            node, excluded = pending.pop()
            if tree.children_left[node] < 0:
                continue
            if tree.feature[node] == 0 and not excluded:
                tree.feature[node] = 2
            opens = tree.feature[node] == 1 and tree.threshold[node] >= 0.5
            pending += [(tree.children_left[node], excluded)]
            pending += [(tree.children_right[node], excluded or opens)]
    return model


def time_models(table, folder):
    for number, (work, model, assume, verdict) in enumerate(models()):
        name, code = f"model{number}", m2cgen.export_to_python(model)
        (folder / f"{name}.py").write_text(code)
        spec = folder / f"{name}.spec"
        spec.write_text(MODEL_SPEC.format(name=name, assume=assume))
        work = f"{work} ({len(code.splitlines()):,} lines)"
        time_check(table, work, spec, verdict, seconds=10, megabytes=1000)


def time_tax_library(table, folder):
    program = Path(importlib.util.find_spec("lohnsteuer_bmf").origin).with_name("lohnsteuer.py")
    for high, output, verdict in (
        ("mit_kirchensteuer", "lohnsteuer_monat", "proved"),
        ("mit_kirchensteuer", "kirchensteuer_monat", "violated"),
        ("geburtsjahr", "lohnsteuer_monat", "violated"),
    ):
        church, birth = ("high", "low") if high == "mit_kirchensteuer" else ("low", "high")
        spec = folder / f"{high}-{output}.spec"
        text = TAX_SPEC.format(
            program=program.as_posix(), church=church, birth=birth, output=output
        )
        spec.write_text(text)
        time_check(table, f"lohnsteuer-bmf, {high} to {output}", spec, verdict, seconds=5)


def run(table, folder):
    time_tax_library(table, folder)
    time_models(table, folder)
