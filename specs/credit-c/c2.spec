# Without domains, the proof is for every `int`.
program "credit.c"
entry by_score

high group
low  score

check equal_treatment: noninterference
