import itertools
from pathlib import Path

import numpy as np
import xgboost

from tests.support.commands import api_report

FOLDER = Path(__file__).parents[2] / "specs" / "trained-model"


def test_the_example_has_the_verdicts_that_it_expects_and_the_gap_of_xgboost():
    report = api_report(FOLDER)
    assert len(report.checks) == 5 and report.exit_code == 0
    # Incomes and debts were whole thousands in training, and so are the thresholds.
    ranges = range(18, 76), range(10_000, 150_001, 1000), range(0, 50_001, 1000), (0, 1)
    rows = np.roll(np.array(list(itertools.product(*ranges))), 1, axis=1)
    booster = xgboost.Booster({"nthread": 1}, model_file=FOLDER / "approval.json")
    gap = np.abs(np.diff(booster.inplace_predict(rows).reshape(-1, 2))).max()
    low, high = next(check.gap for check in report.checks if check.name == "largest")
    assert low - 1e-6 <= gap <= high
