"""Decide whether an integer polynomial is non-negative on a ray.

Lemma. Dividing by a square keeps the sign. Lowering a coefficient lowers a polynomial on x >= 0,
where it is non-negative if its coefficients are. On [0, 1] it is enough that their partial sums
are: those are the coefficients of the power series p(x) / (1 - x), and the last one is p(1).
"""

from functools import reduce
from itertools import accumulate

from flint import fmpq, fmpz, nmod_poly

from .fields import Field
from .integers import Poly, afford, evaluate, height, pack, product_cost, shift, unpack


def nonnegative_from(poly: Poly, start: fmpq, field: Field) -> bool:
    """Is poly >= 0 on [start, infinity)? Needs start > 0 and a positive last coefficient."""
    poly = remove_squares(poly, field)
    for harmless in ([0, 1], [-start.p, start.q]):
        poly = divide(poly, harmless) or poly
    if evaluate(poly, start) < 0:
        return False
    n, spent = len(poly), 0

    def charge(length: int, bits: int, held: int) -> None:
        nonlocal spent
        spent += (length + 20) ** 2 * product_cost(bits + length, 1) // 2
        afford(field, spent, held * (bits + length))

    e = height([start.ceil() + 3 * n])
    while True:  # find an e such that poly >= 0 beyond 2^e
        afford(field, 0, 4 * n * (height(poly) + e * n))
        whole = [c << e * i for i, c in enumerate(poly)]
        beyond = round_down(whole, whole[-1], n + 64)
        charge(n, height(beyond), 3 * n)
        if min(shift(beyond)) >= 0:
            break
        e += 1 + e // 8

    precision = 192
    everything = (whole, fmpq(0), fmpq(2) ** e)
    pending = [everything]  # (p, a, b): p(x) <= a positive multiple of poly(a + (b-a) x) on [0, 1]
    while pending:
        p, a, b = pending.pop()
        if b <= start or min(accumulate(p)) >= 0:
            continue
        p = round_down(p, min(abs(p[0]), abs(sum(p))), precision)
        p[0] -= 1  # else a rounded p with a root exactly at `start` would be halved for ever
        while len(p) > 1 and -1 <= p[-1] <= 0:  # -x^i >= -1, so short intervals need a low degree
            p[0] += p.pop()
        charge(len(p), height(p) + b.height_bits(), len(p) * (len(pending) + 4))
        left = [c << len(p) - i for i, c in enumerate(p)]
        right, middle = shift(left), (a + b) / 2
        if middle < start or right[0] > 0:
            pending += [(right, middle, b), (left, a, middle)]
            continue
        charge(n, height(poly) + n * middle.height_bits(), 4)
        if not evaluate(poly, middle) > 0:
            return False  # all roots are simple, so even a zero is a change of sign
        precision, pending = 2 * precision, [everything]  # only the rounding was to blame
    return True


def round_down(poly: Poly, reference: fmpz, precision: int) -> Poly:
    """Scale by a power of two that leaves `precision` bits of `reference`, rounding down."""
    return [c << precision >> reference.bit_length() for c in poly]


def remove_squares(poly: Poly, field: Field) -> Poly:
    """poly divided by its largest square factor.

    If poly = common * radical and common = even * square, then poly is radical / even times a
    square. That rests on the exact divisions alone, however `common` was found.
    """
    layers = [poly]
    while len(common := repeated_part(layers[-1], field, len(layers))) > 1:
        layers.append(common)
    even = common = [fmpz(1)]
    for layer in reversed(layers):
        radical = divide(layer, common)
        odd = radical and divide(radical, even)
        if not odd:
            return poly
        common, even = layer, odd
    return even


def repeated_part(poly: Poly, field: Field, calls: int) -> Poly:
    """gcd(poly, poly'), read from the digits of the gcd of their values at a power of two."""
    image = nmod_poly(poly, 2**61 - 1)
    if len(poly) == 1 or (image.degree() == len(poly) - 1 and image.gcd(image.derivative()) == 1):
        return [fmpz(1)]
    slope = [i * c for i, c in enumerate(poly)][1:]
    size = height(slope + poly) // 8 + 8
    while True:
        bits = 8 * size * len(poly)
        afford(field, 30 * calls * product_cost(bits, bits), 8 * bits)
        digits = unpack(pack(poly, size).gcd(pack(slope, size)), size, len(poly))
        while digits[-1] == 0:
            digits.pop()
        content = reduce(fmpz.gcd, digits)
        common = [c // content for c in digits]
        if divide(poly, common) and divide(slope, common):
            return common
        size *= 2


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
