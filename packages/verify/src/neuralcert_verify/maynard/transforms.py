"""The Laplace transforms of I and k J, for F = sum_j c_j prod_i g_j(t_i).

Lemma. Let G_j(y) be the integral of g_j up to y + 2 eps, H_jl = L[g_j g_l] and U_jl = s L[G_j G_l].
Then I = f_0(1 + eps) and k J = f_1(1 - eps), where

    s L[f_0] = sum c_j c_l H_jl^(k-1) H_jl,        s L[f_1] = sum c_j c_l H_jl^(k-1) k U_jl.

The error bounds of contours.py need a positive form: for some beta >= 0, each H_jl is a positive
mixture of 1/(s + p) with p >= -beta, and each U_jl one of products of at most two such factors.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from operator import mul

from flint import acb, arb, ctx, fmpq

from ..fields import Field
from . import Bound


@dataclass(frozen=True)
class Channels:
    """The channels at one precision. Every list has an entry for each pair l <= j."""

    products: list[arb]  # c_j c_l, doubled if l < j
    peaks: list[arb]  # g_j(0) g_l(0)
    transforms: Callable[[acb], tuple[list[acb], list[acb]]]  # s -> H, U


@dataclass(frozen=True)
class Sample:
    """s L[f_i](s) = dot(powers, factors[i])."""

    powers: list[acb]
    factors: tuple[list[acb], list[acb]]


class Transforms:
    def __init__(
        self,
        bound: Bound,
        build: Callable[[], Channels],
        beta: fmpq,
        seconds: float,
        witness: Field,
    ) -> None:
        self.bound, self.build, self.beta, self.witness = bound, build, beta, witness
        self.k, self.x = bound.k, (1 + bound.epsilon, 1 - bound.epsilon)
        self.seconds, self.spent = seconds, 0.0  # estimated: for one sample, and so far
        self.built: dict[int, Channels] = {}
        self.afford(100)

    def afford(self, samples: float) -> float:
        """The estimated cost of more samples at this precision, which must be within the limit."""
        cost = samples * self.seconds * max(1, min(ctx.prec, 1e9) / 256) ** 1.7
        self.witness.limits.require("work", self.spent + cost, self.witness.path)
        return cost

    def channels(self) -> Channels:
        if ctx.prec not in self.built:
            self.built[ctx.prec] = self.build()
        return self.built[ctx.prec]

    def sample(self, s: acb) -> Sample:
        self.spent += self.afford(1)
        channels, k, n = self.channels(), acb(self.k), acb(self.k - 1)
        H, U = channels.transforms(s)
        powers = [
            (n * h.log()).exp() if self.k > 4096 and h != 0 else h**n for h in H
        ]  # the faster
        return Sample(list(map(mul, channels.products, powers)), (H, [k * u for u in U]))


def dot(left: Iterable[acb | arb], right: Iterable[acb | arb]) -> acb | arb:
    return sum(map(mul, left, right), arb(0))
