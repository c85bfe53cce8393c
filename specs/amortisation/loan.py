"""Paying off a loan month by month. None of these loops has a fixed number of rounds."""

from decimal import ROUND_HALF_UP, Decimal

CENT = Decimal("0.01")


def monthly_interest(balance, yearly_rate):
    return (balance * yearly_rate / 12).quantize(CENT, ROUND_HALF_UP)


def pay_off(age, principal, yearly_rate, instalment):
    """Older customers get their statements on paper, which costs the bank postage."""
    balance, interest_paid, postage, months = principal, Decimal(0), Decimal(0), 0
    while balance > 0:
        interest = monthly_interest(balance, yearly_rate)
        if interest >= instalment:
            raise ValueError("the instalment does not cover the interest")
        balance += interest - instalment
        interest_paid += interest
        postage += Decimal("0.95") if age >= 65 else 0
        months += 1
    return {"months": months, "interest": interest_paid, "postage": postage}


def total_fees(age, months):
    """In cents. A surcharge sets in once the customer is 80, however far off that is."""
    fees = 0
    for month in range(months):
        fees += 250
        if age + month // 12 >= 80:
            fees += 100
    return fees


def amount_repaid(grant, principal, instalment, months):
    """In cents. A need-based grant lowers the debt, but not what the instalments pay back."""
    opening = balance = principal - grant
    for month in range(months):
        balance -= instalment // 2 if month < 6 else instalment
    return opening - balance
