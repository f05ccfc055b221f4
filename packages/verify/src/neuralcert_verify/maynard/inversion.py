"""Enclose I and k J by the trapezoid rule, more and more tightly, until the claim is decided.

Floats here only choose the parameters. Any choice gives a valid enclosure, as `invert` bounds the
error of the choice in ball arithmetic.
"""

import math
from itertools import combinations
from operator import add

from flint import arb, ctx, fmpq

from ..outcome import Rejected
from .contours import Contour, Line, Parabola
from .transforms import Transforms

LARGE_K = 100  # from here on the line needs fewer nodes than the parabola


def decide(f: Transforms) -> None:
    claimed = f.bound.lower_bound
    with ctx.workprec(128 + f.k.bit_length()):
        # A contour suits one x, so I and J share theirs only if eps is small.
        groups = [(0, 1)] if 8 * f.bound.epsilon < 1 else [(0,), (1,)]
        contours = [(Line if f.k >= LARGE_K else Parabola)(f, parts) for parts in groups]
        line = contours[0] if f.k >= LARGE_K else Line(f, (0,))
        # The signed size is at least I. It overshoots more with cancellation, and with eps beta.
        size, signed = min(map(line.on_axis, survey(line, 1)), key=lambda pair: pair[1].upper())
        share = (signed / size).max(2**-13) * arb(-2 * f.bound.epsilon * f.beta).max(-40).exp()
        tolerance = (signed * share / 2**40 + size / 2**160).upper()
        for attempt in range(8):
            I, kJ = (value for contour in contours for value in invert(contour, tolerance))
            if I > 0 and kJ / I >= claimed:
                return
            if I > 0 and kJ / I < claimed:
                quotient = (kJ / I).str(13, radius=False)
                raise Rejected(f"the witness gives {quotient}, which is below the claimed bound")
            if (kJ / I).rel_accuracy_bits() > 110:
                break
            gap = abs(kJ.mid() - claimed * I.mid()) / (16 + 16 * abs(claimed))
            tolerance /= 256 ** (2**attempt)
            tolerance = (gap if 0 < gap < tolerance else tolerance).mid()
    raise Rejected("undecided: F is zero or nearly so, or the bound is too close to its quotient")


def survey(contour: Contour, reach: float) -> dict[float, arb]:
    """The logarithm of the envelope around its minimum, and beyond until it is `reach` higher."""
    heights: dict[float, arb] = {}

    def visit(a: float) -> arb:
        envelope = contour.envelope(a)
        if not (envelope > 0 and envelope.is_finite()):
            raise Rejected("F is zero, or its transform cannot be enclosed")
        heights[a] = envelope.log().mid()
        return heights[a]

    offset = contour.unit
    while visit(float(contour.edge) + offset) < min(heights.values()) + reach:
        offset *= 2
    for _ in range(60):  # close in on a sharp minimum
        grid = sorted(heights)
        low = min(range(len(grid)), key=lambda i: heights[grid[i]])
        for a in grid[max(0, low - 1) : low + 2]:
            if heights[a] > heights[grid[low]] + 20:
                visit((a + grid[low]) / 2)
    return heights


def plan(contour: Contour, tolerance: arb) -> tuple[float, float, float, float]:
    """a_1, a, a_2 and the longest step h that leave both aliasing errors near the tolerance."""
    floor = tolerance.log()
    depth = max(1, float(min(survey(contour, 1).values()) - floor))
    excess = {a: max(1, float(y - floor)) for a, y in survey(contour, 4 * depth).items()}
    rate, left, right = min(
        ((excess[a] + excess[b]) / (b - a), a, b) for a, b in combinations(sorted(excess), 2)
    )
    # Short binary fractions keep s free of rounding, which the series in rational.py would magnify.
    grain = 2.0 ** math.floor(math.log2(2 * math.pi / rate) - 6)
    a, h = (grain * math.floor(x / grain) for x in (left + excess[left] / rate, 2 * math.pi / rate))
    return left, a, right, h


def invert(contour: Contour, tolerance: arb) -> list[arb]:
    """Balls that contain f_i(x_i), for each i in the contour's parts."""
    f, (left, a, right, step) = contour.f, plan(contour, tolerance)
    h = fmpq(*step.as_integer_ratio())  # a float's multiples would be rounded, and so uneven
    if not (contour.edge < left < a < right and h > 0):
        raise Rejected("no contour was found for this witness")
    aliasing = sum(
        contour.envelope(side) / (2 * arb.pi() * abs(arb(a) - side) / h).expm1()
        for side in (left, right)
    )

    def precision(size: arb) -> int:
        """The bits that keep the rounding error in a term of this size below the tolerance."""
        lost = max(0, float((size / tolerance).log_base(2)))
        return 64 * math.ceil((lost + f.k.bit_length() + 4) / 64)

    bits = precision(contour.envelope(a))
    f.witness.limits.require("digits", bits / 3, "the working precision")
    with ctx.workprec(bits):
        tail, count = contour.tail(a), 64
        while not tail(count * h) < tolerance:
            f.afford(count := 2 * count)
        sums = [term / 2 for term in contour.terms(a, fmpq(0))]  # nodes -v and v are conjugate
        for node in range(1, count + 1):
            with ctx.workprec(bits):
                terms, truncation = contour.terms(a, node * h), tail(node * h)
            sums = list(map(add, sums, terms))
            if truncation < tolerance:
                break
            bits = min(bits, precision(truncation))  # the terms shrink, and need fewer bits
        return [total * h / arb.pi() + arb(0, aliasing + truncation) for total in sums]
