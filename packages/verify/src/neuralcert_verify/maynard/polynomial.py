"""F = sum_j c_j g_j(x_1) ... g_j(x_k), with polynomial channels g_j in x = t / (1+eps).

Lemma. Let rho = (1-eps)/(1+eps), let G_j(y) be the integral of g_j from 0 to y + 1 - rho, and let
H_jl and T_jl be the Laplace transforms of g_j g_l and G_j G_l. If I* and J* have the transforms

    sum c_j c_l H_jl^k / s        and        sum c_j c_l H_jl^(k-1) T_jl,

then I = (1+eps)^k I*(1) and J = (1+eps)^(k+1) J*(rho). Each transform is a polynomial over a
power of s, so its values at enough integers determine it.
"""

from itertools import combinations_with_replacement, islice
from math import comb, factorial, lcm
from operator import add, mul

from flint import fmpq, fmpz

from ..fields import Field
from ..integers import Poly, afford, clear_denominators, evaluate, height, multiply, shift
from ..integers import product_cost as cost
from ..outcome import Rejected
from . import Bound


def prove(bound: Bound, witness: Field) -> None:
    if not quotient(bound.k, bound.epsilon, witness) >= bound.lower_bound:
        raise Rejected("the exact quotient is below the claim")


def quotient(k: int, epsilon: fmpq, witness: Field) -> fmpq:
    """k J / I. Scaling all channels, or all of the mixing vector, does not change it."""
    table, vector = witness.record("channels", "mixing")
    rows = [row.rationals() for row in table.vector()]
    mixing = clear_denominators(vector.rationals(len(rows)), vector)
    entries = clear_denominators([a for row in rows for a in row], table)
    degree, rho = max(map(len, rows)) - 1, (1 - epsilon) / (1 + epsilon)
    estimate(witness, k, degree, height(entries), rho.height_bits(), mixing)

    stream = iter(entries)
    g = [from_legendre(list(islice(stream, len(row))), degree) for row in rows]
    common = lcm(*range(1, degree + 2))
    G = [shift([0] + [a * (common // i) for i, a in enumerate(p, 1)], 1 - rho) for p in g]
    scale = common * rho.q ** (degree + 1)  # each G is too large by this factor

    points = range(-degree * k - 1, degree * k + 2)
    i_values, j_values = [fmpz(0)] * len(points), [fmpz(0)] * len(points)
    for j, l in combinations_with_replacement(range(len(g)), 2):
        weight = mixing[j] * mixing[l] * (1 if j == l else 2)
        H, T = laplace(multiply(g[j], g[l])), laplace(multiply(G[j], G[l]))
        for i, s in enumerate(points):
            h = evaluate(H, s)
            power = h ** (k - 1)
            i_values[i] += power * (weight * h)
            j_values[i] += power * (weight * evaluate(T, s))

    # Lagrange's formula at an odd number of consecutive integers, times (len(points) - 1)!.
    weights = [(-1) ** i * fmpz.bin_uiui(len(points) - 1, i) for i in range(len(points))]
    i_poly, _ = add_fractions(points, list(map(mul, weights, i_values)))
    j_poly, _ = add_fractions(points, list(map(mul, weights, j_values)))
    I = invert(i_poly, k * (2 * degree + 1), fmpq(1))
    J = invert(j_poly, k * (2 * degree + 1) + 1, rho) / scale**2
    if not I > 0:
        raise Rejected("F is the zero function")
    return k * (1 + epsilon) * J / I


def estimate(witness: Field, k: int, degree: int, bits: int, rho_bits: int, mixing: Poly) -> None:
    """Refuse a job past the limits, from the sizes of the numbers that `quotient` will meet."""
    points, pairs = 2 * degree * k + 3, comb(len(mixing) + 1, 2)
    h = 2 * bits + 2 * degree * points.bit_length() + 1
    t = h + 2 * (degree + 1) * (rho_bits + 2)
    value = k * h + t + 2 * height(mixing)
    point = cost(value // 2, value // 2) + 2 * cost(value, t + 2 * height(mixing))
    pair = points * (point + 4 * degree * cost(t, 1)) + 2 * (degree + 2) ** 2 * cost(t, t)
    final = value + points * (rho_bits + points.bit_length())
    once = 50 * points * final + 50 * cost(final, final)
    afford(witness, pairs * pair + once, 20 * points * final + len(mixing) * degree * t)


def from_legendre(row: Poly, degree: int) -> Poly:
    """The sum of row[n] P_n(2x - 1), padded to the given degree."""
    poly = [fmpz(0)] * (degree + 1)
    for n, a in enumerate(row):
        term = a * (-1) ** n
        for i in range(n + 1):  # term = a (-1)^(n-i) C(n, i) C(n+i, i)
            poly[i] += term
            term = -term * ((n - i) * (n + i + 1)) // (i + 1) ** 2
    return poly


def laplace(poly: Poly) -> Poly:
    """The Laplace transform, times s^len(poly)."""
    return [c * factorial(n) for n, c in enumerate(poly)][::-1]


def add_fractions(points: range, values: Poly) -> tuple[Poly, Poly]:
    """The numerator and the denominator of the sum of values[i] / (s - points[i])."""
    if len(points) == 1:
        return values, [fmpz(-points[0]), fmpz(1)]
    half = len(points) // 2
    a, b = add_fractions(points[:half], values[:half])
    c, d = add_fractions(points[half:], values[half:])
    return list(map(add, multiply(a, d), multiply(c, b))), multiply(b, d)


def invert(poly: Poly, n: int, x: fmpq) -> fmpq:
    """The value at x of the function whose Laplace transform is poly(s) / s^(n+1)."""
    total, weight = fmpz(0), fmpz(1)  # the sum of poly[m] x^(n-m) / (n-m)!, by Horner's rule
    for m, c in enumerate(poly):
        total, weight = total * x.p + c * weight, weight * (n - m) * x.q
    return total * x**n / (x.p ** (len(poly) - 1) * fmpz.fac_ui(n))
