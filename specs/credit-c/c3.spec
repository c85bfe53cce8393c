# Age matters here, but only for two scores.
program "credit.c"
entry by_both

high group in 0..9
low  score in 1..10

check equal_treatment: noninterference expect violated

# Suppose that this is a justified exception. Does age matter anywhere else?
check outside_the_exception: noninterference unless group >= 6 and 6 <= score < 8

# Two of the ten scores are affected.
check how_unequal: spread at most 0.2
