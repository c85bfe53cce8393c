"""Trains approval.json on made-up applicants, whose past decisions favoured one group."""

from pathlib import Path

import numpy as np
import pandas
import xgboost

random, size = np.random.default_rng(0), 5000
people = pandas.DataFrame(
    {
        "group": random.integers(0, 2, size),
        "age": random.integers(18, 76, size),
        "income": random.integers(10, 151, size) * 1000,
        "debt": random.integers(0, 51, size) * 1000,
    }
)
merit = people.income / 25_000 - people.debt / 15_000 - 2 + random.logistic(size=size)
merit += 2 * people.group * (people.age < 35)

model = xgboost.XGBClassifier(n_estimators=12, max_depth=3, monotone_constraints={"income": 1})
model.fit(people, merit > 0).save_model(Path(__file__).with_name("approval.json"))
