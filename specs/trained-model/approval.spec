# An XGBoost model of twelve trees, which train.py made.
program "approval.json"

high group: int in 0..1
low  age: int in 18..75
low  income: int in 10_000..150_000
low  debt: int in 0..50_000

check same_label: noninterference of label expect violated
check largest:    gap of probability
check from_40:    gap of probability when age >= 40 at most 0.15
check affected:   spread of label
