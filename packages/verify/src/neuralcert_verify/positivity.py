"""Decide whether an integer polynomial is non-negative on a ray.

Lemma. Dividing by a square keeps the sign. A form sum b_i C(n,i) t^i (1-t)^(n-i) with all
b_i >= 0 is non-negative on [0, 1], and x = t/(1-t) maps that interval onto the ray x >= 0.
De Casteljau's averages give the b_i of each half, and lowering a b_i only lowers the form.
"""

from functools import reduce
from math import factorial
from operator import add

from flint import fmpq, fmpz, nmod_poly

from .fields import Field
from .integers import Poly, afford, evaluate, height, product_cost, shift


def nonnegative_from(poly: Poly, start: fmpq, field: Field) -> bool:
    """Is poly >= 0 on [start, infinity)? Its last coefficient must not be zero."""
    poly = remove_squares(poly, field)
    n = len(poly)
    bits = height(poly) + n * (start.height_bits() + n.bit_length())
    spent = n * n * product_cost(bits, start.height_bits())
    afford(field, spent + 200 * n**3, 4 * n * bits)  # about 5 n halvings are usual
    poly = shift(poly, start)
    while poly[0] == 0:  # a root at the end point does no harm
        del poly[0]
    if poly[0] < 0 or poly[-1] < 0:
        return False

    n = len(poly) - 1
    whole = [int(c) * factorial(i) * factorial(n - i) for i, c in enumerate(poly)]
    precision = n + 128
    pending = [(whole, 0, 1)]  # (b, j, m): lower bounds on the b_i of [j/m, (j+1)/m], scaled
    while pending:
        b, j, m = pending.pop()
        if min(b) >= 0:
            continue
        excess = max(0, min(b[0], b[-1]).bit_length() - precision)
        b = [x >> excess for x in b]  # rounds down; the two ends stay positive
        spent += 20_000 + (n + 8) ** 2 * (30 + height(b) // 30)
        afford(field, spent, n * height(b) * len(pending))
        left, right = halve(b)
        j, m = 2 * j + 1, 2 * m
        if right[0] > 0:
            pending += [(right, j, m), (left, j - 1, m)]
            continue
        x = fmpq(j, m - j)
        spent += n * product_cost(bits + n * x.height_bits(), x.height_bits())
        afford(field, spent, 0)
        if not reduce(lambda value, c: value * x + c, reversed(poly), fmpq(0)) > 0:
            return False  # all roots are simple, so even a zero is a change of sign
        precision, pending = 2 * precision, [(whole, 0, 1)]  # only the rounding was to blame
    return True


def halve(b: list[int]) -> tuple[list[int], list[int]]:
    """The Bernstein coefficients on the two halves of the interval, times 2^n."""
    left, right = [], []
    for remaining in reversed(range(len(b))):
        left.append(b[0] << remaining)
        right.append(b[-1] << remaining)
        b = list(map(add, b, b[1:]))
    return left, right[::-1]


def remove_squares(poly: Poly, field: Field) -> Poly:
    """poly divided by its largest square factor.

    If poly = common * radical and common = even * square, then poly is radical / even times a
    square. That rests on the exact divisions alone, however `common` was found.
    """
    layers = [poly]
    while len(common := repeated_part(layers[-1], field)) > 1:
        layers.append(common)
    even = common = [fmpz(1)]
    for layer in reversed(layers):
        radical = divide(layer, common)
        odd = radical and divide(radical, even)
        if not odd:
            return poly
        common, even = layer, odd
    return even


def repeated_part(poly: Poly, field: Field) -> Poly:
    """gcd(poly, poly'), read from the digits of the gcd of their values at a power of two."""
    image = nmod_poly(poly, 2**61 - 1)
    if image.degree() == len(poly) - 1 and image.gcd(image.derivative()).degree() == 0:
        return [fmpz(1)]
    slope = [i * c for i, c in enumerate(poly)][1:]
    width = height(slope + poly) + 64
    while slope:
        bits = width * len(poly)
        afford(field, len(poly) * (product_cost(bits, width) + 50 * bits), 8 * bits)
        base = fmpz(1) << width
        rest, digits = evaluate(poly, base).gcd(evaluate(slope, base)), []
        while rest:
            digits.append((rest + base // 2) % base - base // 2)
            rest = (rest - digits[-1]) >> width
        common = primitive(digits)
        if divide(poly, common) and divide(slope, common):
            return common
        width *= 2
    return [fmpz(1)]


def divide(poly: Poly, divisor: Poly) -> Poly | None:
    """The quotient over the integers, or None if the division is not exact."""
    rest, quotient = list(poly), []
    largest = height(poly) + 2 * len(poly)  # Mignotte's bound: past it, give up early
    for i in reversed(range(len(poly) - len(divisor) + 1)):
        digit = rest[i + len(divisor) - 1] // divisor[-1]
        if digit.bit_length() > largest:
            return None
        quotient.append(digit)
        for j, c in enumerate(divisor):
            rest[i + j] -= digit * c
    return None if any(rest) else quotient[::-1]


def primitive(poly: Poly) -> Poly:
    content = reduce(fmpz.gcd, poly, fmpz(0))
    return [c // content for c in poly]
