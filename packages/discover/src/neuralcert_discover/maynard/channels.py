"""Exponential channels g_j(t) = Σ_a w_ja exp(−b_a t), and their candidate file."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from neuralcert_discover.candidates import read_candidate, write_candidate
from neuralcert_discover.errors import InputError
from neuralcert_discover.maynard.problem import Problem

Floats = NDArray[np.float64]
KIND = "maynard-exponential"


class Channels(NamedTuple):
    rates: Floats  # [rates], the b_a, increasing
    weights: Floats  # [channels, rates], non-negative


@dataclass(frozen=True)
class Trial:
    """F = Σ_j mixing_j Π_i g_j(t_i), with the float estimate of its quotient."""

    problem: Problem
    channels: Channels
    mixing: Floats
    estimate: float
    provenance: dict[str, Any]  # gate results, the training curve, settings


def write_trial(path: Path | str, trial: Trial, provenance: Mapping[str, Any]) -> None:
    arrays = {
        "k": trial.problem.k,
        "epsilon": str(trial.problem.epsilon),
        "rates": trial.channels.rates,
        "weights": trial.channels.weights,
        "mixing": trial.mixing,
    }
    record = {**trial.provenance, **provenance, "estimate": trial.estimate}
    write_candidate(path, KIND, arrays, record)


def read_trial(path: Path | str) -> Trial:
    candidate = read_candidate(path, KIND)
    arrays = candidate.arrays
    for name, rank in (("k", 0), ("epsilon", 0), ("rates", 1), ("weights", 2), ("mixing", 1)):
        if name not in arrays or arrays[name].ndim != rank or arrays[name].size == 0:
            raise InputError(f"{path}: {name}: missing, empty, or not of {rank} dimension(s)")
        if rank and (arrays[name].dtype.kind not in "fiu" or not np.isfinite(arrays[name]).all()):
            raise InputError(f"{path}: {name}: must hold finite numbers")
    rates, weights, mixing = (arrays[name].astype(float) for name in ("rates", "weights", "mixing"))
    if weights.shape != (len(mixing), len(rates)):
        raise InputError(f"{path}: weights: needs a row per mixing entry and a column per rate")
    if (weights < 0).any() or not weights.any(axis=1).all():
        raise InputError(f"{path}: weights: must be non-negative, with no row of zeros")
    try:
        problem = Problem.parse(str(arrays["k"]), str(arrays["epsilon"]))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    estimate = candidate.provenance.get("estimate")
    order = np.argsort(rates)
    return Trial(
        problem,
        Channels(rates[order], weights[:, order]),
        mixing,
        estimate if isinstance(estimate, float) else float("nan"),
        candidate.provenance,
    )
