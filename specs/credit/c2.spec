# A program may take a protected input, as long as it cannot change the decision.
program "c2.py"
entry decide

high group: int in 0..9
low  score: int in 1..10

check equal_treatment: noninterference
check how_unequal: spread at most 0
