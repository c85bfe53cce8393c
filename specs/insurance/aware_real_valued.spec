# A proof covers its domain and no more. Without the step, the two genders' thresholds differ:
# they are 1121/1984 and 563/992, and both lie between 0.56 and 0.57.
program "premium.py"
entry aware

high gender: int in 0..1
low  aggressiveness: real in 0..1

let engine = 3 * gender + 8 * aggressiveness

check counterfactual: noninterference expect violated
