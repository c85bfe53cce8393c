# Where `unless` and `within` disagree.
program "c3_from_80.py"
entry decide

high group: int in 0..9
low  score: int in 1..10

# `unless` does not look inside the exception.
check outside_the_exception: noninterference unless group >= 6 and 6 <= score < 8

# `within` does, and there it finds groups 7 and 8 treated differently.
check within_each_class: noninterference within group >= 6 and 6 <= score < 8 expect violated
