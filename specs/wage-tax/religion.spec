# Does religion change the wage tax? To ask this of the finance ministry's own program:
#   verifier check specs/wage-tax --program Lohnsteuer2026.xml
# docs/wage-tax.md says where to get it.
program "payroll.xml"

high R in 0..
low LZZ in 1..4
low STKL in 1..6
low RE4: decimal(0) in 0..
low ZKF: decimal(1) in 0..10 step 0.5
low *

# The wage tax and the solidarity surcharge are the same whatever the religion.
check wage_tax: noninterference of LSTLZZ, SOLZLZZ

# Only members of a religious community pay church tax.
check church_tax_base: noninterference of BK expect violated

# Membership is all that counts: which community it is changes no output.
check membership_only: noninterference within R > 0
