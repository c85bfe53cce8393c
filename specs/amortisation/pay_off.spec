# The loop reads the age, but the term and the interest are computed without it.
program "loan.py"
entry pay_off

high age: int in 18..100
low  principal: decimal(2) in 1_000..1_000_000
low  yearly_rate: decimal(4) in 0..0.2
low  instalment: decimal(2) in 10..20_000

check same_cost: noninterference of result["months"], result["interest"]
check same_postage: noninterference of result["postage"] expect violated
