"""The last real root of a polynomial of low degree, by a Sturm chain over the integers."""

from fractions import Fraction
from itertools import pairwise

from neuralcert_certify.sign.descartes import RESOLUTION
from neuralcert_certify.sign.polynomials import Polynomial, primitive, sign_at, trimmed


def sturm_chain(polynomial: Polynomial) -> list[Polynomial]:
    """P, P′ and the negated remainders, each scaled by a positive number to coprime integers."""
    chain = [polynomial]
    following = [k * c for k, c in enumerate(polynomial)][1:]
    while following:
        rest, divisor = chain[-1], primitive(following)
        chain.append(divisor)
        lead = divisor[-1]
        while len(rest) >= len(divisor):
            top = rest[-1] if lead > 0 else -rest[-1]
            aligned = [0] * (len(rest) - len(divisor)) + divisor
            rest = trimmed(abs(lead) * r - top * a for r, a in zip(rest, aligned, strict=True))
        following = [-c for c in rest]
    return chain


def _variations(values: list[int]) -> int:
    return sum(a != b for a, b in pairwise(value > 0 for value in values if value))


def positive_from(polynomial: Polynomial) -> Fraction:
    """A point u0 > 0 with P > 0 on [u0, ∞), close above the last root. P must end positive."""
    # Collocation gives coefficients of thousands of digits. Rounded down they bound P from below
    # for u ≥ 0, and the chain is far shorter.
    excess = max(polynomial[-1].bit_length() - 12 * len(polynomial) - 256, 0)
    chain = sturm_chain([c >> excess for c in polynomial])
    at_infinity = _variations([member[-1] for member in chain])

    def clear(point: Fraction) -> bool:
        signs = [sign_at(member, point) for member in chain]
        return signs[0] > 0 and _variations(signs) == at_infinity

    low, high = Fraction(0), Fraction(2)
    while not clear(high):
        low, high = high, high * high
    while high - low > RESOLUTION:
        middle = (low + high) / 2
        low, high = (low, middle) if clear(middle) else (middle, high)
    return high
