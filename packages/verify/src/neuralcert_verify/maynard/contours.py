"""Two contours for the inverse Laplace transform, and the error of the trapezoid rule on each.

A contour is the image s(w) of the line Re w = a. With step h in Im w, the rule sums the nodes
|Im w| <= v. Lemma (docs/formats/maynard-exponential.md): if edge < a_1 < a < a_2, it errs by at
most

    tail(a, v) + sum over i = 1, 2 of envelope(a_i) / (exp(2 pi |a - a_i| / h) - 1).

Each bound is summed over `parts`, the indices i of the f_i(x_i) that share the contour. Below,
B_i(t) = exp(t x_i) sum |c_j c_l| H_jl(t)^(k-1) (H_jl(t) or k U_jl(t)), for real t > beta.
"""

from collections.abc import Callable
from functools import cache, lru_cache

from flint import acb, arb, ctx

from ..outcome import Rejected
from .transforms import Sample, Transforms, dot


class Contour:
    edge: arb  # a must be above this
    unit: float  # the least distance from the edge that is worth a try

    def __init__(self, f: Transforms, parts: tuple[int, ...]) -> None:
        self.f, self.parts = f, parts
        self.recent = lru_cache(1)(lambda a, v, _: f.sample(self.path(acb(a, v))[0]))
        self.on_axis = cache(self.measure)

    def path(self, w: acb) -> tuple[acb, acb]:
        """s and ds/dw."""
        raise NotImplementedError

    def envelope(self, a: float) -> arb:
        raise NotImplementedError

    def tail(self, a: float) -> Callable[[float], arb]:
        raise NotImplementedError

    def sample(self, a: float, v: float) -> Sample:
        return self.recent(a, v, ctx.prec)

    def measure(self, a: float) -> list[tuple[arb, arb]]:
        """For i = 0, 1: B_i(s(a)), and the same sum with the signs of c_j c_l kept."""
        if not (self.edge < a < 1e15):
            raise Rejected("the witness is out of the range in which its integrals can be enclosed")
        sample, t = self.sample(a, 0), self.path(acb(a))[0].real
        sizes = [abs(power) for power in sample.powers]
        return [
            (
                (t * x).exp() * abs(dot(sizes, factor)),
                (t * x).exp() * abs(dot(sample.powers, factor)),
            )
            for x, factor in zip(self.f.x, sample.factors, strict=True)
        ]


class Line(Contour):
    """s = w. Fast for large k, where H^k dies out quickly."""

    def __init__(self, f: Transforms, parts: tuple[int, ...]) -> None:
        super().__init__(f, parts)
        self.edge, self.unit = arb(f.beta), 2.0

    def path(self, w: acb) -> tuple[acb, acb]:
        return w, acb(1)

    def envelope(self, a: float) -> arb:
        return sum(self.on_axis(a)[i][0] for i in self.parts)

    def tail(self, a: float) -> Callable[[float], arb]:
        """|H_jl(a + iv)| falls as v grows, and is at most g_j(0) g_l(0) / v."""
        channels, n, factors = self.f.channels(), self.f.k - 1, self.sample(a, 0).factors
        growth = [(arb(a) * self.f.x[i]).exp() for i in self.parts]
        columns = zip(*(factors[i] for i in self.parts), strict=True)
        weights = [abs(dot(growth, column)) for column in columns]
        pairs = zip(channels.products, channels.peaks, strict=True)
        far = dot([abs(c) * peak**n for c, peak in pairs], weights)

        def bound(v: float) -> arb:
            near = dot(map(acb.abs_upper, self.sample(a, v).powers), weights).upper()
            return near * (1 + (far / (near * arb(v) ** n)).max(1).log()) / (n * arb.pi())

        return bound


class Parabola(Contour):
    """s = beta + w^2. For small k, where H^k falls slowly and exp(s x) must do the damping."""

    def __init__(self, f: Transforms, parts: tuple[int, ...]) -> None:
        super().__init__(f, parts)
        self.x = min(f.x[i] for i in parts)
        self.edge, self.unit = arb((f.k + 3) / (2 * self.x)).sqrt(), float(arb(16 * self.x).rsqrt())

    def path(self, w: acb) -> tuple[acb, acb]:
        return w * w + self.f.beta, 2 * w

    def decay(self, a: float) -> arb:
        """The integrand is at most its bound at v = 0 times exp(-decay v^2)."""
        return self.x - (self.f.k + 3) / (2 * arb(a) ** 2)

    def envelope(self, a: float) -> arb:
        size = sum(self.on_axis(a)[i][0] for i in self.parts) / (arb(a) ** 2 + self.f.beta)
        return size * a / (arb.pi() * self.decay(a)).sqrt()

    def tail(self, a: float) -> Callable[[float], arb]:
        envelope, decay = self.envelope(a), self.decay(a)
        return lambda v: envelope * (-decay * arb(v) ** 2).exp()
