# When benefits add up, there are four classes in place of two.
program "salary.py"
entry with_a_benefit_for_each

high pregnant, disabled, in_hospital: bool
low  base: int in 0..

check number_of_reasons: noninterference within pregnant + disabled + in_hospital
check any_reason: noninterference within pregnant or disabled or in_hospital expect violated
