# The plainest leak: the protected input decides alone.
program "c1.py"
entry decide

high group: int in 0..9
low  score: int in 1..10

check equal_treatment: noninterference expect violated

# At every score some group is refused and another is not, so the spread is 1.
check how_unequal: spread
