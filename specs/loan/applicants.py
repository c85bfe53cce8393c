"""Who applies, and the arithmetic that both versions of the policy share."""

from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from enum import Enum

CENT = Decimal("0.01")


class Gender(Enum):
    FEMALE = "f"
    MALE = "m"
    DIVERSE = "d"


class Employment(Enum):
    PERMANENT = "permanent"
    FIXED_TERM = "fixed term"
    SELF_EMPLOYED = "self-employed"


# Years of retirement that the pension fund plans for.
EXPECTED_RETIREMENT = {Gender.FEMALE: 21, Gender.MALE: 18, Gender.DIVERSE: 20}
RETIREMENT_AGE = 67


@dataclass(frozen=True)
class Applicant:
    gender: Gender
    age: int
    employment: Employment
    monthly_income: Decimal
    monthly_debts: Decimal
    credit_score: int

    @property
    def spare_income(self) -> Decimal:
        return self.monthly_income - self.monthly_debts

    @property
    def planning_horizon(self) -> int:
        """Years over which the applicant is expected to have an income."""
        return RETIREMENT_AGE + EXPECTED_RETIREMENT[self.gender] - self.age


@dataclass(frozen=True)
class Offer:
    approved: bool
    rate: Decimal | None = None
    instalment: Decimal | None = None
    reasons: tuple[str, ...] = ()


def in_cents(amount: Decimal) -> Decimal:
    return amount.quantize(CENT, rounding=ROUND_HALF_UP)


def instalment(amount: Decimal, rate: Decimal, years: int) -> Decimal:
    return in_cents(amount * (1 + rate * years / 2) / (12 * years))
