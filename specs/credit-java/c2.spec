# Without domains, the proof is for every `int`.
program "Credit.java"
entry Credit.byScore

high group
low  score

check equal_treatment: noninterference
