# The balances of the two runs differ in every month, but always by the same amount.
program "loan.py"
entry amount_repaid

high grant: int in 0..
low  principal, instalment, months: int in 0..

check same_repayment: noninterference
