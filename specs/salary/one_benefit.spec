# A benefit is meant to depend on protected inputs. `within` says how far it may.
program "salary.py"
entry with_one_benefit

high pregnant, disabled, in_hospital: bool
low  base: int in 0..

# The salary may depend on whether there is a reason for the benefit, but not on which.
check any_reason: noninterference within pregnant or disabled or in_hospital
