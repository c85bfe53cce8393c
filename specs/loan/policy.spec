# The leak hides behind a property of the applicant, and shows only for long loans late in life.
program "policy.py"
entry decide

high applicant.gender
low  applicant.age in 18..75
low  applicant.employment
low  applicant.monthly_income, applicant.monthly_debts: decimal(2) in 0..50_000
low  applicant.credit_score in 300..850
low  amount: decimal(2) in 1_000..500_000
low  years in 1..30

check same_offer: noninterference expect violated
check same_answer: noninterference of result.approved expect violated
check repaid_by_85: noninterference unless applicant.age + years > 85
