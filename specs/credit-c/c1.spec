# The plainest leak: the protected input decides alone. C's declarations give the types.
program "credit.c"
entry by_group

high group in 0..9
low  score in 1..10

check equal_treatment: noninterference expect violated
check how_unequal: spread
