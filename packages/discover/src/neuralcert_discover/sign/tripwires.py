"""Proved lower bounds on u0. A search that passes one has gone wrong."""

import math

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal

from neuralcert_discover.errors import SearchError

_SINC_DEPTH = 0.21723362821122166  # −min sin(x)/x


def highest_root(dimension: int) -> float:
    """A u0 that is reached even in the least degree, 2 or 3."""
    return 0.6 * dimension + 5


def quadrature_bound(dimension: int, degree: int) -> float:
    """The first node of the Gauss–Laguerre rule that is exact for the degree.

    The rule sums P with positive weights to f̂(0) = 0, so P cannot be ≥ 0 around every node.
    """
    alpha, k = dimension / 2 - 1, np.arange(degree // 2 + 1.0)
    jacobi = 2 * k + alpha + 1, np.sqrt(k[1:] * (k[1:] + alpha))
    return float(eigvalsh_tridiagonal(*jacobi, select="i", select_range=(0, 0))[0])


def check_tripwires(dimension: int, sign: int, u0: float, degree: int | None) -> dict[str, float]:
    """The lower bounds on the radius that apply; `degree` is None for other than polynomials."""
    bounds = {}
    if degree is not None:
        bounds["Cohn–Dong–Gonçalves"] = math.sqrt(quadrature_bound(dimension, degree) / math.pi)
    if (dimension, sign) == (1, 1):
        bounds["Bourgain–Clozel–Kahane"] = 1 / (2 * (1 + _SINC_DEPTH))
    radius = math.sqrt(max(u0, 0) / math.pi)
    for name, bound in bounds.items():
        if not radius >= bound * (1 - 1e-12):
            raise SearchError(
                f"the search reached the radius {radius:.6f}, below the lower bound {bound:.6f} "
                f"of {name}; its numerics have failed"
            )
    return bounds
