"""liminf (M_k - log k) >= -deficit.

Lemma. For phi(s) = exp(s (a + gamma + log s)), let P and L be the integrals over Re s = 1 of
phi(s)/s and of -phi(s) (gamma + log s)/s, each divided by 2 pi i. By the stable-law theorem,
liminf (M_k - log k) >= -C(a), where C(a) = a - 2 L/P. For Im s = v >= 2, as arg s > 1, each
integrand is at most e^(a + gamma) (v + 3) e^-v.
"""

from flint import acb, arb, ctx, fmpq

from ..certificate import Certificate
from ..fields import decimal
from ..outcome import Rejected, Theorem

HEIGHT = 120
STABLE_LAW = (
    "the stable-law limit of the rational trial functions (Roeling, NeuralCert, the theorem "
    "'Asymptotic defect of the rational trial family')"
)


def check(certificate: Certificate) -> Theorem:
    deficit = certificate.claim.record("deficit")[0].rational()
    (shift,) = certificate.witness.record("shift")
    a = shift.rational()
    if not -3 <= a <= 3:
        raise shift.invalid("must be from -3 to 3")
    with ctx.workprec(192):
        P, L = integral(a, 0), -integral(a, 1)
        constant = a - 2 * L / P
        if not constant <= deficit:
            value = constant.str(13, radius=False)
            raise Rejected(f"the shift gives {value}, which is not certainly below the deficit")
    return Theorem(f"liminf (M_k - log k) >= {decimal(-deficit)}", (STABLE_LAW,))


def integral(a: fmpq, power: int) -> arb:
    """The integral of phi(s) (gamma + log s)^power / (2 pi i s). The two halves are conjugate."""

    def integrand(v: acb, analytic: bool) -> acb:
        s = 1 + acb(0, 1) * v
        y = arb.const_euler() + s.log(analytic=analytic)
        return (s * (y + a)).exp() * y**power / s

    tail = (arb.const_euler() + a - HEIGHT).exp() * (HEIGHT + 4)
    return (acb.integral(integrand, 0, HEIGHT).real + arb(0, tail)) / arb.pi()
