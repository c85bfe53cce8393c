"""A loan policy that never mentions gender, and still depends on it."""

from decimal import Decimal

from applicants import Applicant, Employment, Offer, instalment

BASE_RATES = [(750, Decimal("0.039")), (650, Decimal("0.054")), (550, Decimal("0.082"))]
SURCHARGES = {Employment.FIXED_TERM: Decimal("0.004"), Employment.SELF_EMPLOYED: Decimal("0.009")}
AFFORDABLE_SHARE = Decimal("0.4")


def decide(applicant: Applicant, amount: Decimal, years: int) -> Offer:
    rate = next((rate for score, rate in BASE_RATES if applicant.credit_score >= score), None)
    if rate is None:
        return Offer(approved=False, reasons=("credit score",))
    rate += SURCHARGES.get(applicant.employment, 0)
    if years > applicant.planning_horizon:
        rate += Decimal("0.005")

    monthly = instalment(amount, rate, years)
    if monthly > applicant.spare_income * AFFORDABLE_SHARE:
        return Offer(approved=False, reasons=("affordability",))
    return Offer(approved=True, rate=rate, instalment=monthly)
