"""Gram matrices of polynomial channels to about 40 digits, for planning. No claim rests on them.

The Laplace transform of h is ĥ(1/s)/s, so each entry is a Bromwich integral. It is summed by the
trapezoidal rule with alternating terms, which Euler's binomial average makes converge fast at
every k. The cost hardly grows with k, unlike that of the exact sums.
"""

from fractions import Fraction
from itertools import accumulate
from math import ceil, comb

from flint import acb, acb_mat, arb, ctx

from neuralcert_certify.maynard.balls import ball
from neuralcert_certify.maynard.exact.pencil import Pencil
from neuralcert_certify.maynard.exact.polynomial import Channels
from neuralcert_certify.progress import Progress

ACCURATE_BITS = 130


class _EulerRule:
    """Inverts ĥ(1/s)^(k-1) f̂(1/s) / s^order at x, for f̂ of at most `length` coefficients."""

    def __init__(self, sigma: int, x: Fraction, length: int, order: int) -> None:
        plain, averaged = ceil(0.6 * sigma) + 30, ceil(1.1 * sigma) + 20
        tails = list(accumulate(comb(averaged, i) for i in range(averaged + 1)))[::-1]
        size = ball(x)
        inverses = [size / acb(sigma, arb.pi() * n) for n in range(plain + len(tails))]
        self._powers = acb_mat([[z**r for z in inverses] for r in range(length)]).mid()
        scale = arb(sigma).exp() / size / tails[0]
        self._weights = [
            (-1) ** n * scale * tails[max(n - plain, 0)] * z**order for n, z in enumerate(inverses)
        ]
        self._weights[0] /= 2

    def values(self, polynomials: list[list[int]]) -> list[list[acb]]:
        length = self._powers.nrows()
        return (acb_mat([f + [0] * (length - len(f)) for f in polynomials]) * self._powers).tolist()

    def invert(self, powers: list[acb], last: list[acb]) -> arb:
        terms = zip(self._weights, powers, last, strict=True)
        return sum((w * p * f for w, p, f in terms), acb()).real.mid()


def gram(channels: Channels) -> Pencil:
    """The pencil (k (1+ε) J, I), whose Rayleigh quotient is the Maynard quotient."""
    k, degree, count = channels.k, channels.degree, len(channels.rows)
    # The nearest alias is the integral over a simplex three times as large, damped by exp(-2σ).
    # Outside [0, 1], q(u)² grows no faster than exp(1.8 u degree).
    sigma = ceil(2.7 * degree + 0.55 * k + 0.37 * ACCURATE_BITS)
    J, I = ([[arb()] * count for _ in range(count)] for _ in range(2))
    pairs = list(channels.pairs())
    with (
        ctx.workprec(ceil(1.45 * sigma) + degree + ACCURATE_BITS),
        Progress(f"degree {degree}", len(pairs)) as bar,
    ):
        factor = ball(k * (1 + channels.epsilon) / channels.fibre_scale**2)
        outer = _EulerRule(sigma, Fraction(1), 2 * degree + 1, k + 1)
        inner = _EulerRule(sigma, channels.rho, 2 * degree + 3, k)
        for start in range(0, len(pairs), 64):
            block = pairs[start : start + 64]
            densities = [pair.density for pair in block]
            on_outer = outer.values(densities)
            on_inner = inner.values(densities) if channels.epsilon else on_outer
            fibres = inner.values([pair.fibre for pair in block])
            for (j, l, _, _), h, g, fibre in zip(block, on_outer, on_inner, fibres, strict=True):
                powers = [z ** (k - 1) for z in h]
                I[j][l] = I[l][j] = outer.invert(powers, h)
                if channels.epsilon:
                    powers = [z ** (k - 1) for z in g]
                J[j][l] = J[l][j] = factor * inner.invert(powers, fibre)
                bar.advance()
    return Pencil(J, I, ACCURATE_BITS)
