"""Definitions of the Delsarte hierarchy, followed literally on whole matrices."""

from itertools import product


def type_of(columns, level):
    return tuple(columns.count(u) for u in range(2**level))


def matrix_of(type_):
    return tuple(u for u, count in enumerate(type_) for _ in range(count))


def character_sums(type_, s):
    """K^s_β(type) for every β with a term in its sum."""
    level, x = len(type_).bit_length() - 1, matrix_of(type_)
    sums = {}
    for low in product(range(2**s), repeat=len(x)):
        beta = type_of([u >> s << s | v for u, v in zip(x, low, strict=True)], level)
        sign = (-1) ** sum((u & v).bit_count() for u, v in zip(x, low, strict=True))
        sums[beta] = sums.get(beta, 0) + sign
    return sums


def orbit_of(type_):
    """The types reached by adding one row to another, again and again."""
    level = len(type_).bit_length() - 1
    orbit, fresh = set(), {tuple(type_)}
    while fresh:
        orbit |= fresh
        fresh = {
            type_of([u ^ (u >> i & 1) << j for u in matrix_of(member)], level)
            for member in fresh
            for i, j in product(range(level), repeat=2)
            if i != j
        } - orbit
    return frozenset(orbit)
