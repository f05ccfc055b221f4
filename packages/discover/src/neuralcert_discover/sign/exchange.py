"""The first estimate of u0: HiGHS and cutting planes at a degree where floats suffice."""

from functools import partial

import numpy as np
from scipy.optimize import brentq, linprog

from neuralcert_discover.errors import SearchError
from neuralcert_discover.sign.eigenspace import Eigenspace
from neuralcert_discover.sign.minima import local_minima
from neuralcert_discover.sign.tripwires import highest_root, quadrature_bound

_DEGREES = (23, 15, 7, 3)
_FLOAT_RANGE = 1e9
_ROUNDS = 12


def margin(space: Eigenspace, u0: float) -> float:
    """The largest m with f ≥ m beyond u0, for f of mean 1 there. It is ≥ 0 if u0 can be reached."""
    nodes = np.append(u0, space.grid(u0))
    volumes = space.volumes(nodes)
    rows = space.rows(nodes)[0] * volumes[:, None]
    mean = rows.mean(axis=0)
    for _ in range(_ROUNDS):
        solution = linprog(
            np.append(np.zeros(space.size), -1),
            A_ub=np.column_stack([-rows, np.ones(len(rows))]),
            b_ub=np.zeros(len(rows)),
            A_eq=[np.append(mean, 0)],
            b_eq=[1],
            bounds=(None, None),
            method="highs",
        )
        if not solution.success:
            raise SearchError(f"HiGHS failed at u0 = {u0:.6g}: {solution.message}")
        vector, least = solution.x[:-1], float(solution.x[-1])
        if least <= 0:  # more cuts could only lower it
            break
        index, places, values = local_minima(
            lambda u, vector=vector: space.rows(u)[0] @ vector,  # type: ignore[misc]
            nodes,
            rows @ vector / volumes,
        )
        missed = values * volumes[index] < least / 2 - 1e-6
        if not missed.any():
            break
        cuts, weights = places[missed], volumes[index[missed]]
        at = np.searchsorted(nodes, cuts)
        rows = np.insert(rows, at, space.rows(cuts)[0] * weights[:, None], axis=0)
        nodes, volumes = np.insert(nodes, at, cuts), np.insert(volumes, at, weights)
    return least


def first_estimate(dimension: int, sign: int, degree: int) -> tuple[int, float]:
    """The highest degree that HiGHS can do, and there the root in u0 of the margin."""
    for trial in sorted({min(degree, limit) for limit in _DEGREES}, reverse=True):
        space = Eigenspace(dimension, sign, trial)
        low, high = 0.9 * quadrature_bound(dimension, trial), highest_root(dimension)
        if space.volumes(space.grid(low)).max() > _FLOAT_RANGE:
            continue
        try:
            return trial, float(brentq(partial(margin, space), low, high, rtol=1e-4))
        except (SearchError, ValueError):  # a failed program, or no change of sign
            continue
    raise SearchError(f"HiGHS finds no starting value in dimension {dimension}")
