# Age matters here, but only for two scores.
program "c3.py"
entry decide

high group: int in 0..9
low  score: int in 1..10

check equal_treatment: noninterference expect violated

# Suppose that this is a justified exception. Does age matter anywhere else?
check outside_the_exception: noninterference unless group >= 6 and 6 <= score < 8

# Stricter: those inside the exception must also be treated like each other.
check within_each_class: noninterference within group >= 6 and 6 <= score < 8

# Two of the ten scores are affected.
check how_unequal: spread at most 0.2

# Neither proof above gives equal rates: the exception removes only older applicants.
check equal_rates_outside: parity unless group >= 6 and 6 <= score < 8 expect violated
