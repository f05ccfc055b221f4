"""Integer polynomials as lists, constant term first, and the cost of long arithmetic.

We use only FLINT's integers: version 3.6.0 can multiply signed polynomials wrongly.
"""

from collections.abc import Sequence
from math import isqrt

from flint import fmpq, fmpz

from .fields import Field

Poly = list[fmpz]


def evaluate(poly: Poly, x: int | fmpz) -> fmpz:
    value = fmpz(0)
    for coefficient in reversed(poly):
        value = value * x + coefficient
    return value


def multiply(left: Poly, right: Poly) -> Poly:
    length = len(left) + len(right) - 1
    if min(len(left), len(right)) <= 40:
        product = [fmpz(0)] * length
        for i, a in enumerate(left):
            for j, b in enumerate(right):
                product[i + j] += a * b
        return product
    # Kronecker: evaluate at 256^size, where every coefficient of the product is below `half` in
    # absolute value. Adding `half` to a coefficient makes it an ordinary digit in that base.
    size = (height(left) + height(right) + length.bit_length()) // 8 + 1
    half = 1 << 8 * size - 1

    def pack(poly: Poly) -> int:
        return int.from_bytes(b"".join((int(c) + half).to_bytes(size) for c in poly))

    x, y = (fmpz(pack(poly) - pack([0] * len(poly))) for poly in (left, right))
    data = (int(x * y) + pack([0] * length)).to_bytes(size * length)
    return [fmpz(int.from_bytes(data[i : i + size]) - half) for i in range(0, len(data), size)]


def shift(poly: Poly, by: fmpq) -> Poly:
    """poly(x + by), times the denominator of `by` to the power len(poly) - 1."""
    p, q = by.p, by.q
    result: Poly = []
    for i, coefficient in enumerate(reversed(poly)):  # Horner's rule in q x + p
        result = [p * a + q * b for a, b in zip([*result, 0], [0, *result], strict=True)]
        result[0] += coefficient * q**i
    return result


def height(numbers: Sequence[fmpz]) -> int:
    return int(max(number.bit_length() for number in numbers))


def clear_denominators(numbers: Sequence[fmpq], field: Field) -> list[fmpz]:
    """The numbers read from `field`, times their least common denominator."""
    common = fmpz(1)
    for number in numbers:
        common = common.lcm(number.q)
        field.limits.require("digits", height([common]) * 3 // 10, f"{field.path}, denominator")
    afford(field, 0, len(numbers) * height([common]))
    return [number.p * (common // number.q) for number in numbers]


def product_cost(bits: int, other_bits: int) -> int:
    """Roughly the nanoseconds to multiply two integers of these sizes and add the result."""
    short, long = sorted((bits // 64 + 1, other_bits // 64 + 1))
    return 200 + long * min(short + 1, 4 * isqrt(short), 1000)


def afford(field: Field, nanoseconds: int, bits: int) -> None:
    """Refuse `field` if checking it would take too long, or hold too many bits at once."""
    field.limits.require("work", -(-nanoseconds // 10**9), field.path)
    field.limits.require("memory", -(-bits // (8 * 10**6)), field.path)
