"""From an enclosure of the quotient to the claim of a certificate."""

from dataclasses import dataclass
from fractions import Fraction
from math import floor, log10
from typing import Any

from flint import arb

from neuralcert_certify.balls import lower
from neuralcert_certify.errors import CertificationError
from neuralcert_certify.numbers import rational_text, round_down


@dataclass(frozen=True)
class Bound:
    """M_{k,ε} ≥ lower_bound, proved by the witness."""

    kind: str
    k: int
    epsilon: Fraction
    lower_bound: Fraction
    witness: dict[str, Any]
    method: str

    @property
    def claim(self) -> dict[str, Any]:
        return {"k": self.k, "epsilon": self.epsilon, "lower_bound": self.lower_bound}

    def __str__(self) -> str:
        index = f"{{{self.k},{self.epsilon}}}" if self.epsilon else self.k
        return f"M_{index} >= {rational_text(self.lower_bound)}"


def slack(k: int) -> float:
    """The relative room under the quotient that lets a verifier decide quickly."""
    return 1e-7 if k < 10 else 1e-9


def claimable(quotient: arb, k: int) -> Fraction:
    """A short decimal below the whole enclosure, by between `slack(k)` and about twice that."""
    if not quotient > 1e-100:
        raise CertificationError("the quotient of this function could not be told from 0")
    value = lower(quotient)
    room = value * Fraction(slack(k))
    return round_down(value - room, -floor(log10(room)))
