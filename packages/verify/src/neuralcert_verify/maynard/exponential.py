"""F = sum_j c_j prod_i g_j(t_i), where g_j(t) = sum_a w_ja exp(-b_a t) and w >= 0.

Lemma. Let d_a = exp(-2 eps b_a), q_a = (1 - d_a)/b_a and K_ab = 1/(s + b_a + b_b). The transforms
of transforms.py are H = W K W^T and U = M + M^T, where, with r_a = d_a/(s + b_a),

    M = W (d_a K_ab r_b + q_a r_b + q_a q_b / 2) W^T.

As q >= 0, they have the positive form required there, with beta = max(0, -2 min b).
"""

from flint import acb, acb_mat, arb, fmpq

from ..fields import Field
from . import Bound
from .inversion import decide
from .transforms import Channels, Pairs, Transforms


def prove(bound: Bound, witness: Field) -> None:
    rates, weights, mixing = witness.record("rates", "weights", "mixing")
    b, c = rates.rationals(), mixing.rationals()
    seconds = 1e-6 * (50 + len(b) ** 2 + 10 * len(c) ** 2) + 1e-7 * len(b) ** 2 * len(c)
    witness.limits.require("work", 100 * seconds, witness.path)
    w = [row.rationals(len(b)) for row in weights.vector(len(c))]
    if not all(weight >= 0 for row in w for weight in row):
        raise weights.invalid("a weight is negative")
    beta = max(fmpq(0), -2 * min(b))
    decide(Transforms(bound, lambda: channels(b, w, c, bound.epsilon), beta, seconds, witness))


def channels(b: list[fmpq], w: list[list[fmpq]], c: list[fmpq], epsilon: fmpq) -> Channels:
    n, pairs = len(b), [(j, l) for j in range(len(c)) for l in range(j + 1)]
    rates = [acb(rate) for rate in b]
    d = [arb(-2 * epsilon * rate).exp() for rate in b]
    q = [-arb(-2 * epsilon * rate).expm1() / rate if rate else arb(2 * epsilon) for rate in b]
    W, ones, one, zero = acb_mat(w), acb_mat(1, n, [1] * n), acb(1), acb(0)
    WT, Wd = W.transpose(), acb_mat([[x * y for x, y in zip(row, d, strict=True)] for row in w])
    Wq, WdT = W * acb_mat(n, 1, q), Wd.transpose().tolist()

    def transforms(s: acb, both: bool) -> tuple[Pairs, Pairs]:
        poles = [s + rate for rate in rates]
        # K = T + T^T. A product with the triangle T takes half the time.
        T = acb_mat(
            [
                [one / (pole + rate) for rate in rates[:a]]
                + [one / (2 * (pole + rates[a]))]
                + [zero] * (n - 1 - a)
                for a, pole in enumerate(poles)
            ]
        )
        H = plus_transpose(W * T * WT)
        if not both:
            return H, []
        inverses = [one / pole for pole in poles]
        rWT = acb_mat([[x * y for x in row] for row, y in zip(WdT, inverses, strict=True)])
        M = (Wd * (T + T.transpose()) + Wq * ones) * rWT + Wq * Wq.transpose() / 2
        return H, plus_transpose(M)

    def plus_transpose(M: acb_mat) -> Pairs:
        return [M[j, l] + M[l, j] for j, l in pairs]

    peaks = (W * ones.transpose()).entries()
    products = [acb(c[j] * c[l] * (1 if j == l else 2)) for j, l in pairs]
    return Channels(products, [peaks[j] * peaks[l] for j, l in pairs], transforms)
