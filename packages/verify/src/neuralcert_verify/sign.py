"""Upper bounds on the sign-uncertainty constants A_+(d) and A_-(d).

Lemma. Let P(u) be a combination of the Laguerre polynomials L_n^(d/2-1)(2u) with (-1)^n = s.
Then f(x) = P(pi |x|^2) exp(-pi |x|^2) has the Fourier transform s f. So if P is not zero,
P(0) = 0, and P(u) >= 0 for all u >= u0 > 0, then A_s(d) <= sqrt(u0 / pi).
"""

from flint import arb, ctx, fmpz

from .certificate import Certificate
from .fields import decimal
from .integers import Poly, afford, afford_reading, clear_denominators, height, multiply, shift
from .integers import product_cost as cost
from .outcome import Rejected, Theorem
from .positivity import divide, nonnegative_from


def check(certificate: Certificate) -> Theorem:
    claim, witness = certificate.claim, certificate.witness
    dimension, sign, upper_bound = claim.record("dimension", "sign", "upper_bound")
    coefficients, start = witness.record("coefficients", "u0", optional=("contacts",))
    d, s = dimension.integer(1, 10**9), sign.integer(-1, 1)
    bound, u0 = upper_bound.rational(), start.rational()
    if s == 0:
        raise sign.invalid("must be 1 or -1")
    for field, value in ((upper_bound, bound), (start, u0)):
        if not value > 0:
            raise field.invalid("must be positive")
    contacts = witness["contacts"].rationals(empty=True) if "contacts" in witness else []
    afford_reading(coefficients)
    entries = clear_denominators([c.rational() for c in coefficients.items()], coefficients)

    series = [fmpz(0)] * (2 * len(entries))
    series[0 if s == 1 else 1 :: 2] = entries
    while series and series[-1] == 0:
        series.pop()
    if not series:
        raise Rejected("f is the zero function")
    # A small last coefficient puts roots 2^reach times further out, which takes more halvings.
    n, last = len(series), height(series[-1:])
    reach = max((height([c]) - last) // max(j, 1) for j, c in enumerate(reversed(series)))
    bits = height(series) + n * (n.bit_length() + d.bit_length() + u0.height_bits() + reach)
    afford(witness, (1 + reach // 4) * n * n * cost(bits, 1) + 2 * n**3, 8 * n * bits)

    poly = laguerre_sum(series, d)
    if poly[0] != 0:
        raise Rejected("f(0) is not 0")
    if not poly[-1] > 0:
        raise Rejected("f is negative at infinity")
    with ctx.workprec(1024):
        if not arb(u0 / bound**2) <= arb.pi():
            raise Rejected("the claim is below sqrt(u0 / pi)")
    for i, contact in enumerate(contacts):
        p, q = contact.p, contact.q
        quotient = divide(poly, [p * p, -2 * p * q, q * q])
        if quotient is None:
            raise Rejected(f"contacts[{i}] is not a double root")
        poly = quotient
    if not nonnegative_from(poly, u0, witness):
        raise Rejected("f is negative somewhere beyond u0")
    return Theorem(f"A_{'+' if s == 1 else '-'}({d}) <= {decimal(bound)}")


def laguerre_sum(series: Poly, d: int) -> Poly:
    """The sum of series[m] L_m^(d/2-1)(2u) as a polynomial in u, times 4^n n! for its degree n.

    L_m^a is the sum of C(a+j-1, j) L_(m-j)^0, and L_m^0(x) is the sum of C(m, i) (-x)^i / i!.
    """
    n = len(series) - 1
    binomials = [fmpz(4) ** n]  # 4^j C(a+j-1, j) is an integer
    for j in range(n):
        binomials.append(binomials[-1] * (d - 2 + 2 * j) // (2 * j + 2))
    sums = shift(multiply(series, binomials[::-1])[n:])
    return [c * fmpz(-2) ** i * fmpz(i + 1).rising(n - i) for i, c in enumerate(sums)]
