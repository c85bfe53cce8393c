# The same program is less fair where the two affected scores are more common.
program "c3.py"
entry decide

high group: int in 0..9
low  score: int in {1..5: 40, 6..7: 30, 8..10: 30}

check how_unequal: spread
