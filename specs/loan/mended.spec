# The same inputs as in policy.spec, against the mended policy.
program "mended.py"
entry decide

high applicant.gender
low  applicant.age in 18..75
low  applicant.employment
low  applicant.monthly_income, applicant.monthly_debts: decimal(2) in 0..50_000
low  applicant.credit_score in 300..850
low  amount: decimal(2) in 1_000..500_000
low  years in 1..30

check same_offer: noninterference
