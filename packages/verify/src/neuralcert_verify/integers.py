"""Integer polynomials as lists, constant term first, and the cost of long arithmetic.

We use only FLINT's integers: version 3.6.0 can multiply signed polynomials wrongly.
"""

from collections.abc import Sequence
from itertools import accumulate
from math import isqrt

from flint import fmpq, fmpz

from .fields import Field

Poly = list[fmpz]


def evaluate(poly: Poly, x: fmpz | fmpq) -> fmpz | fmpq:
    value = fmpz(0)
    for coefficient in reversed(poly):
        value = value * x + coefficient
    return value


def pack(poly: Poly, size: int) -> fmpz:
    """The value at 256^size."""
    if len(poly) == 1:
        return fmpz(poly[0])
    half = len(poly) // 2
    return pack(poly[:half], size) + (pack(poly[half:], size) << 8 * size * half)


def unpack(value: fmpz, size: int, length: int) -> Poly:
    """The inverse of `pack`, for coefficients below 256^size / 2 in absolute value."""
    bias = 1 << 8 * size - 1  # makes each coefficient an ordinary digit
    data = (int(value) + int.from_bytes(bias.to_bytes(size) * length)).to_bytes(size * length)
    return [fmpz(int.from_bytes(data[i - size : i]) - bias) for i in range(len(data), 0, -size)]


def multiply(left: Poly, right: Poly) -> Poly:
    length = len(left) + len(right) - 1
    if min(len(left), len(right)) > 64:
        size = (height(left) + height(right) + length.bit_length()) // 8 + 1
        return unpack(pack(left, size) * pack(right, size), size, length)
    product = [fmpz(0)] * length
    for i, a in enumerate(left):
        for j, b in enumerate(right if a else []):
            product[i + j] += a * b
    return product


def shift(poly: Poly) -> Poly:
    """poly(x + 1), by repeated synthetic division."""
    rest, result = poly[::-1], []
    while rest := list(accumulate(rest)):
        result.append(rest.pop())
    return result


def height(numbers: Sequence[fmpz]) -> int:
    return int(max(number.bit_length() for number in numbers))


def clear_denominators(numbers: Sequence[fmpq], field: Field) -> list[fmpz]:
    """The numbers read from `field`, times their least common denominator."""
    common = fmpz(1)
    for number in numbers:
        common = common.lcm(number.q)
        field.limits.require("digits", height([common]) * 3 // 10, f"{field.path}, denominator")
    size = len(numbers) * height([common]) // 8
    field.limits.require("size", size, f"{field.path}, over a common denominator")
    return [number.p * (common // number.q) for number in numbers]


def afford_reading(field: Field) -> None:
    """Refuse a list so long that reading it exactly would delay a refusal by seconds."""
    level, count = [field.value], 0
    while level := [x for value in level if isinstance(value, list) for x in value]:
        count += len(level)
        field.limits.require("values", 40 * count, f"{field.path}, whose entries count 40 times")


def product_cost(bits: int, other_bits: int) -> int:
    """Roughly the nanoseconds to multiply two integers of these sizes and add the result."""
    short, long = sorted((bits // 64 + 1, other_bits // 64 + 1))
    return 200 + long * min(short + 1, 4 * isqrt(short), 1000)


def afford(field: Field, nanoseconds: int, bits: int) -> None:
    """Refuse `field` if checking it would take too long, or hold too many bits at once."""
    field.limits.require("work", -(-nanoseconds // 10**9), field.path)
    field.limits.require("memory", -(-bits // (8 * 10**6)), field.path)
