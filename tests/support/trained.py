"""Small models that the tests train, each beside its own library's predictions."""

import json
import math
import warnings

import numpy as np

from verifier.driver.check import run_check
from verifier.driver.concrete import run_lines
from verifier.driver.options import Options
from verifier.spec.parser import read_spec
from verifier.syntax import SourceFile

NAMES = ["group", "amount", "kind", "years"]


def people(seed, size=300, missing=False):
    """Made-up rows, and a score in which every column matters."""
    rng = np.random.default_rng(seed)
    columns = [rng.integers(0, top, size) for top in (3, 12, 5, 6)]
    rows = np.stack(columns, axis=1).astype(float)
    group, amount, kind, years = rows.T
    score = (group == 1) * (amount > 4) + amount / 6 - (kind % 2) + (group - 1) * (years - 2) / 4
    score = score + rng.normal(0, 0.3, size)
    if missing:
        rows[:, 1:][rng.random((size, 3)) < 0.1] = math.nan
    return rows, score


def target(score, classes):
    """Class numbers, or for no classes a positive amount."""
    if not classes:
        return np.exp(score / 3)
    return np.digitize(score, np.quantile(score, np.arange(1, classes) / classes))


def _outputs(classes, margin, linked, label=None):
    if not classes:
        return [{"value": float(x)} for x in linked]
    if label is None:
        label = linked > 0.5 if classes == 2 else linked.argmax(axis=1)
    return [
        {"label": int(a), "probability": b.tolist(), "margin": c.tolist()}
        for a, b, c in zip(label, linked, margin, strict=True)
    ]


def xgboost_model(path, classes=2, seed=0, rounds=6, categorical=False, stop=False, **parameters):
    """Saves a model, and returns the function from rows to the library's outputs."""
    import xgboost

    def matrix(rows, labels=None):
        types = ["q", "q", "c" if categorical else "q", "q"]
        return xgboost.DMatrix(
            rows,
            labels,
            feature_names=NAMES,
            feature_types=types,
            enable_categorical=True,
            nthread=1,
        )

    rows, score = people(seed, missing=True)
    objective = {0: "reg:squarederror", 2: "binary:logistic"}.get(classes, "multi:softprob")
    settings = {"objective": objective, "max_depth": 3, "nthread": 1, "max_cat_to_onehot": 1}
    settings |= {"num_class": classes} if classes > 2 else {}
    labels = target(score, classes) if parameters.get("objective") != "reg:logistic" else score > 1
    early = {"evals": [(matrix(rows, labels[::-1]), "other")], "early_stopping_rounds": 3}
    booster = xgboost.train(
        settings | parameters,
        matrix(rows, labels),
        rounds,
        verbose_eval=False,
        **(early if stop else {}),
    )
    booster.save_model(path)
    used = (0, booster.best_iteration + 1) if stop else (0, 0)

    def predict(rows):
        margin, linked = (
            booster.predict(matrix(np.array(rows, float)), output_margin=raw, iteration_range=used)
            for raw in (True, False)
        )
        return _outputs(classes, margin, linked)

    return predict


def lightgbm_model(
    path, classes=2, seed=0, rounds=6, categorical=False, missing=True, **parameters
):
    import lightgbm

    rows, score = people(seed, missing=missing)
    objective = {0: "regression", 2: "binary"}.get(classes, "multiclass")
    settings = {"objective": objective, "num_leaves": 6, "num_threads": 1, "verbose": -1}
    settings |= {"learning_rate": 0.4, "min_data_per_group": 5, "max_cat_to_onehot": 1}
    settings |= {"num_class": classes} if classes > 2 else {}
    data = lightgbm.Dataset(
        rows, target(score, classes), feature_name=NAMES, categorical_feature=[2] * categorical
    )
    booster = lightgbm.train(settings | parameters, data, rounds)
    booster.save_model(path)
    share = rounds if parameters.get("boosting") == "rf" else 1

    def predict(rows):
        margin, linked = (
            booster.predict(np.array(rows, float), raw_score=raw, num_threads=1)
            for raw in (True, False)
        )
        return _outputs(classes, margin / share, linked)

    return predict


def onnx_model(
    path, estimator, classes=2, seed=0, missing=False, frame=None, dtype=np.float32, **export
):
    """`frame` turns rows into a pandas table, for a pipeline with one named input a column."""
    import onnxruntime
    from skl2onnx import to_onnx

    def prepared(rows):
        return frame(rows) if frame else np.array(rows, dtype)

    rows, score = people(seed, missing=missing)
    with warnings.catch_warnings(action="ignore"):
        estimator.fit(prepared(rows), target(score, classes))
        last = estimator[-1] if hasattr(estimator, "steps") else estimator
        graph = to_onnx(estimator, prepared(rows)[:1], options={id(last): export})
        path.write_bytes(graph.SerializeToString())
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads, options.log_severity_level = 1, 4
    session = onnxruntime.InferenceSession(path, options)

    def predict(rows):
        given = prepared(rows)
        feed = {name: given[[name]].to_numpy() for name in given} if frame else {"X": given}
        *labels, last = session.run(None, feed)[: 2 if "output_class_labels" in export else None]
        if export.get("zipmap") == "columns":
            last = np.column_stack([*labels[1:], last]).tolist()
        if not classes:
            return [{"value": float(x)} for x in last.ravel()]
        lists = [list(each.values() if isinstance(each, dict) else each) for each in last]
        chances = [each[-1] if classes == 2 else each for each in lists]
        return [
            {"label": int(a), "probability": b} for a, b in zip(labels[0], chances, strict=True)
        ]

    return predict


def estimator(name):
    from sklearn import ensemble, linear_model, neural_network, preprocessing, svm, tree
    from sklearn.impute import SimpleImputer
    from sklearn.pipeline import make_pipeline

    few = {"n_estimators": 5, "max_depth": 3, "random_state": 0}
    small = {
        "hidden_layer_sizes": (5, 3),
        "max_iter": 40,
        "random_state": 0,
        "learning_rate_init": 0.03,
    }
    return {
        "forest": ensemble.RandomForestClassifier(**few),
        "boosting": ensemble.GradientBoostingClassifier(**few),
        "tree": tree.DecisionTreeClassifier(max_depth=4),
        "forest regressor": ensemble.RandomForestRegressor(**few),
        "imputed boosting": make_pipeline(
            SimpleImputer(),
            preprocessing.StandardScaler(),
            ensemble.GradientBoostingRegressor(**few),
        ),
        "logistic": make_pipeline(preprocessing.MinMaxScaler(), linear_model.LogisticRegression()),
        "ridge": make_pipeline(preprocessing.RobustScaler(), linear_model.Ridge()),
        "linear": linear_model.LinearRegression(),
        "poisson": linear_model.PoissonRegressor(),
        "clipped": make_pipeline(
            preprocessing.MinMaxScaler(clip=True),
            linear_model.SGDClassifier("log_loss", random_state=0),
        ),
        "binarized": make_pipeline(
            preprocessing.Binarizer(threshold=1.5), linear_model.LogisticRegression()
        ),
        "binarized boosting": make_pipeline(
            SimpleImputer(),
            preprocessing.StandardScaler(),
            preprocessing.Binarizer(),
            ensemble.GradientBoostingClassifier(**few),
        ),
        "descent": make_pipeline(
            preprocessing.MinMaxScaler(), linear_model.SGDClassifier(random_state=0)
        ),
        "hinge": svm.LinearSVC(),
        "histograms": ensemble.HistGradientBoostingClassifier(max_iter=4, max_depth=3),
        "relu": neural_network.MLPClassifier(**small),
        "sigmoid": neural_network.MLPClassifier(activation="logistic", **small),
        "tanh regressor": neural_network.MLPRegressor(activation="tanh", **small),
    }[name]


def as_table(rows):
    import pandas

    table = pandas.DataFrame(rows, columns=NAMES)
    table["group"] = [f"g{x:.0f}" if not isinstance(x, str) else x for x in table["group"]]
    return table.astype(
        {"group": object, "amount": np.float32, "kind": np.int64, "years": np.float32}
    )


def pipeline(last, encoder, *before_strings):
    from sklearn.compose import make_column_transformer
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    strings = make_pipeline(*before_strings, encoder)
    steps = (StandardScaler(), ["years", "amount"]), (strings, ["group"]), (encoder, ["kind"])
    return make_pipeline(make_column_transformer(*steps, sparse_threshold=0), estimator(last))


def checked(path, body, stages=None):
    """Decides the one check of a spec in this process."""
    spec = read_spec(str(spec_for(path, body)))
    return run_check(
        spec,
        spec.checks[0],
        Options(timeout=120, stages=stages),
    )


def spec_for(path, body):
    spec = path.with_name("model.spec")
    spec.write_text(f'program "{path.name}"\n{body}\n', encoding="utf-8")
    return spec


def outputs_of(path, rows, body="low *"):
    """What `verifier run` gives for each row."""
    lines = SourceFile("rows", "\n".join(json.dumps({"input": list(row)}) for row in rows))
    outcomes = run_lines(read_spec(str(spec_for(path, body))), lines, Options())
    return [outcome.result for outcome in outcomes]


def edited_json(path, change):
    document = json.loads(path.read_text())
    change(document)
    path.write_text(json.dumps(document))
