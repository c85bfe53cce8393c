"""Model files, trained here on made-up people, beside Veritas."""

import json
import sys
import warnings
from fractions import Fraction

import numpy as np

from benchmarks.measure import measure, time_check, verifier

RANGES = {
    "group": (0, 1),
    "age": (17, 90),
    "schooling": (1, 16),
    "hours": (1, 99),
    "gains": (0, 99_999),
    "losses": (0, 4_000),
    "job": (0, 14),
    "sector": (0, 8),
    "household": (0, 5),
    "status": (0, 6),
    "origin": (0, 4),
    "region": (0, 40),
}
FIRST_CATEGORY = 6
MEGABYTES = 1000
VERITAS_SECONDS = 20


def people(extra=0):
    """Skewed, dependent columns and a noisy label, on which the group has a small effect."""
    random, size = np.random.default_rng(0), 30_000
    columns = [
        np.round(low + (high - low) * random.beta(1.5, 3, size)) for low, high in RANGES.values()
    ]
    columns[0] = group = random.integers(0, 2, size)
    columns[4] *= random.random(size) < 0.08
    columns[5] *= random.random(size) < 0.05
    columns[8] = np.where(random.random(size) < 0.7, 5 * group, columns[8])
    rows = np.stack([*columns, *random.integers(0, 100, (extra, size))], axis=1)
    _, age, schooling, hours, gains, _, *rest = rows.T
    merit = -(((age - 50) / 20) ** 2) + schooling / 3 + hours / 30 + 3 * (gains > 20_000)
    merit += sum(random.normal(0, 0.5, 41)[each.astype(int)] for each in rest[:6])
    merit += rows[:, len(RANGES) :] @ random.normal(0, 0.003, extra) + 0.3 * group * (age > 30)
    merit += random.logistic(size=size)
    return rows.astype(np.float32), merit > np.quantile(merit, 0.75)


def boosted(path, trees, depth, extra=0, **settings):
    import xgboost

    model = xgboost.XGBClassifier(n_estimators=trees, max_depth=depth, n_jobs=1, **settings)
    model.fit(*people(extra)).save_model(path)
    return path


def with_categories(path):
    import lightgbm

    model = lightgbm.LGBMClassifier(n_estimators=200, learning_rate=0.05, n_jobs=1, verbose=-1)
    model.fit(*people(), categorical_feature=list(range(FIRST_CATEGORY, len(RANGES))))
    model.booster_.save_model(path)
    return path


def exported(path, kind):
    from skl2onnx import to_onnx
    from sklearn.compose import make_column_transformer
    from sklearn.ensemble import RandomForestClassifier
    from sklearn.neural_network import MLPClassifier
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import OneHotEncoder, StandardScaler

    model = RandomForestClassifier(100, max_depth=10, min_samples_leaf=5, random_state=0)
    if kind == "network":
        categories = [0, *range(FIRST_CATEGORY, len(RANGES))]
        columns = make_column_transformer(
            (StandardScaler(), list(range(1, FIRST_CATEGORY))),
            (OneHotEncoder(handle_unknown="ignore"), categories),
        )
        model = make_pipeline(columns, MLPClassifier((16, 8), max_iter=30, random_state=0))
    rows, labels = people()
    with warnings.catch_warnings(action="ignore"):
        path.write_bytes(to_onnx(model.fit(rows, labels), rows[:1]).SerializeToString())
    return path


def spec_for(model, check, high=0):
    lines = [f'program "{model.name}"', "low input: int in 0..99"]
    for n, (low, top) in enumerate(RANGES.values()):
        lines.append(f"{'high' if n == high else 'low'} input[{n}]: int in {low}..{top}")
    spec = model.with_suffix(".spec")
    spec.write_text("\n".join([*lines, f"check c: {check}\n"]))
    return spec


def time_pair(table, name, model, high=0):
    spec = spec_for(model, "noninterference of label", high)
    time_check(table, f"{name}, label", spec, "violated", seconds=5, megabytes=MEGABYTES)


def time_model(table, name, model, seconds, output="margin"):
    """A pair and the largest gap. Returns the gap's bounds."""
    time_pair(table, name, model)
    spec = spec_for(model, f"gap of {output}")
    run = time_check(table, f"{name}, gap", spec, "measured", seconds=seconds, megabytes=MEGABYTES)
    return bounds_of(run)


def bounds_of(run):
    gap = json.loads(run.output)["checks"][0].get("gap", {})
    return [float(Fraction(gap[end])) for end in ("low", "high") if end in gap]


def time_bounds(table, name, model, high=0, seconds=30):
    """Past what can be measured, a pair and both bounds must still be reported."""
    time_pair(table, name, model, high)
    spec = spec_for(model, "gap of margin", high)
    run = measure(verifier("check", spec, "--format", "json", "--timeout", seconds))
    found = bounds_of(run)
    work = f"{name}, gap between {' and '.join(f'{x:.3g}' for x in found)}"
    table.row(work, run, correct=len(found) == 2, seconds=seconds + 2, megabytes=MEGABYTES)
    return found


def time_veritas(table, name, model, bounds):
    """The two tools' bounds must overlap, up to the rounding that Veritas leaves out."""
    run = measure([sys.executable, "-m", "benchmarks.model_files", str(model)])
    low, high = json.loads(run.output.splitlines()[-1])
    table.peer(f"{name}, Veritas: {low:.3g} to {high:.3g}", run, answered=high <= 1.005 * low)
    table.missed += len(bounds) < 2 or low > bounds[1] + 0.01 or high < bounds[0] - 0.01


def veritas_gap(path):
    """Bounds from Veritas's own two-copy encoding, with half of the time for each direction."""
    import veritas
    import xgboost

    trees = veritas.get_addtree(xgboost.Booster(model_file=path), silent=True)
    names, low, high = [*RANGES], 0.0, 0.0
    features = veritas.FeatMap(names)
    for n in range(1, len(names)):
        features.use_same_id_for(features.get_index(names[n], 0), features.get_index(names[n], 1))
    both = features.transform(trees, 0).concat_negated(features.transform(trees, 1))
    for groups in ((0, 1), (1, 0)):
        ranges = {n: ends for n, ends in enumerate(RANGES.values()) if n}
        ranges |= {features.get_feat_id("group", k): (x, x) for k, x in enumerate(groups)}
        box = [(n, veritas.Interval(a, b + 0.5)) for n, (a, b) in sorted(ranges.items())]
        settings = veritas.Config(veritas.HeuristicType.MAX_OUTPUT)
        settings.max_memory = MEGABYTES * 10**6
        settings.ignore_state_when_worse_than = low
        search = settings.get_search(both, box)
        search.step_for(VERITAS_SECONDS / 2, 100)
        found = search.current_bounds()
        best = search.get_solution(0).output if search.num_solutions() else 0.0
        low, high = max(low, best), max(high, best, found.top_of_open)
    return low, high


def run(table, folder):
    small = boosted(folder / "small.json", 100, 6, learning_rate=0.1)
    time_veritas(table, "100 trees", small, time_model(table, "100 trees of depth 6", small, 3))
    time_bounds(table, "The same, 74 ages", small, high=1, seconds=20)
    time_model(table, "LightGBM, 200 trees", with_categories(folder / "categories.txt"), 6)
    time_model(table, "Forest", exported(folder / "forest.onnx", "forest"), 60, "probability")
    time_model(table, "Network of 16 and 8", exported(folder / "network.onnx", "network"), 60)
    sampled = {"learning_rate": 0.03, "subsample": 0.8, "colsample_bytree": 0.8}
    large = boosted(folder / "large.ubj", 1000, 8, **sampled)
    time_veritas(table, "1,000 trees", large, time_bounds(table, "1,000 trees", large))
    wide = boosted(folder / "wide.json", 300, 6, extra=250 - len(RANGES), learning_rate=0.1)
    time_bounds(table, "250 features", wide)


if __name__ == "__main__":
    print(json.dumps(veritas_gap(sys.argv[1])))
