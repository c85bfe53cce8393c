# No one here is over 60, so the leak shows only after twenty years.
program "loan.py"
entry total_fees

high age: int in 18..60
low  months: int in 1..

check same_fees: noninterference expect violated
check repaid_by_80: noninterference unless age + months // 12 >= 80
