# A rule that never sees gender still depends on it, through the engine that a driver buys.
program "premium.py"
entry unaware

high gender: int in 0..1
low  aggressiveness: real in 0..1 step 0.01

let engine = 3 * gender + 8 * aggressiveness

check counterfactual: noninterference expect violated
check how_unequal: spread
