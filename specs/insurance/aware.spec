# Using the protected input can cancel the effect of its proxy.
program "premium.py"
entry aware

high gender: int in 0..1
low  aggressiveness: real in 0..1 step 0.01

let engine = 3 * gender + 8 * aggressiveness

check counterfactual: noninterference
