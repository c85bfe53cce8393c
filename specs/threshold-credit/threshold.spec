# Equal rates can hide unequal treatment.
program "threshold.py"
entry decide

high gender: int in 0..1
low  amount: int in 1..10

# At the default threshold half of each gender gets a loan, and never for the same amount.
check equal_rates: parity
check equal_treatment: noninterference expect violated

# `of` may call the program, here to try each threshold. The rates are always equal.
check parity_at_0: parity of decide(gender, amount, 0)
check parity_at_1: parity of decide(gender, amount, 1)
check parity_at_2: parity of decide(gender, amount, 2)
check parity_at_3: parity of decide(gender, amount, 3)
check parity_at_4: parity of decide(gender, amount, 4)
check parity_at_5: parity of decide(gender, amount, 5)
check parity_at_6: parity of decide(gender, amount, 6)
check parity_at_7: parity of decide(gender, amount, 7)
check parity_at_8: parity of decide(gender, amount, 8)
check parity_at_9: parity of decide(gender, amount, 9)
check parity_at_10: parity of decide(gender, amount, 10)

# The spread rises in steps of 1/5 to its peak at 5, and falls again.
check spread_at_0: spread of decide(gender, amount, 0)
check spread_at_1: spread of decide(gender, amount, 1)
check spread_at_2: spread of decide(gender, amount, 2)
check spread_at_3: spread of decide(gender, amount, 3)
check spread_at_4: spread of decide(gender, amount, 4)
check spread_at_5: spread of decide(gender, amount, 5)
check spread_at_6: spread of decide(gender, amount, 6)
check spread_at_7: spread of decide(gender, amount, 7)
check spread_at_8: spread of decide(gender, amount, 8)
check spread_at_9: spread of decide(gender, amount, 9)
check spread_at_10: spread of decide(gender, amount, 10)
