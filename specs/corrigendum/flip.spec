# Why a proof with `within` or `unless` says nothing about parity.
program "flip.py"
entry decide

high g: bool
low  u: bool

# No two runs of one class differ, but only because a change of `g` always changes the class.
check within_each_class: noninterference within g != u expect vacuous

# Inside one class, one group is always accepted and the other never.
check equal_rates_in_a_class: parity unless g != u expect violated
