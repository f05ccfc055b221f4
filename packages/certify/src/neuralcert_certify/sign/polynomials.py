"""Integer polynomials as lists, lowest coefficient first.

These are plain loops because FLINT 3.6 can multiply signed polynomials wrongly.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import accumulate

from gmpy2 import gcd, lcm, mpz

from neuralcert_certify.errors import CertificationError

Polynomial = list[int]


def primitive(values: Sequence[Fraction | int]) -> list[int]:
    """The positive multiple that consists of coprime integers."""
    denominator = lcm(*(value.denominator for value in values))
    integers = [mpz(value.numerator) * (denominator // value.denominator) for value in values]
    content = gcd(*integers) or 1
    return [value // content for value in integers]


def trimmed(polynomial: Iterable[int]) -> Polynomial:
    result = list(polynomial)
    while result and not result[-1]:
        result.pop()
    return result


def sign_at(polynomial: Polynomial, point: Fraction) -> int:
    value, power = mpz(0), mpz(1)
    for coefficient in reversed(polynomial):
        value = value * point.numerator + coefficient * power
        power *= point.denominator
    return (value > 0) - (value < 0)


def shifted(polynomial: Polynomial) -> Iterator[int]:
    """The coefficients of P(x + 1), one by one, since a test of their signs can stop early."""
    rest = polynomial[::-1]
    while rest:
        rest = list(accumulate(rest))
        yield rest.pop()


def deflated(polynomial: Polynomial, root: Fraction) -> Polynomial:
    """P / (q u − p) for the root p/q. By Gauss's lemma the quotient has integer coefficients."""
    quotient, carry = [], mpz(0)
    for coefficient in reversed(polynomial[1:]):
        carry, remainder = divmod(coefficient + carry * root.numerator, root.denominator)
        quotient.append(carry)
        if remainder:
            break
    else:
        if polynomial[0] + carry * root.numerator == 0:
            return quotient[::-1]
    raise CertificationError(f"the polynomial does not vanish at {float(root)}")
