"""Exponential channels g_j(t) = Σ_a w_ja exp(−b_a t), and their candidate file."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from neuralcert_discover.candidates import Candidate, read_candidate, write_candidate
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
    try:
        problem = problem_of(candidate)
        channels, mixing = channels_of(candidate)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return Trial(problem, channels, mixing, estimate_of(candidate), candidate.provenance)


def problem_of(candidate: Candidate) -> Problem:
    return Problem.parse(*(str(candidate.array(name, 0)) for name in ("k", "epsilon")))


def estimate_of(candidate: Candidate) -> float:
    estimate = candidate.provenance.get("estimate")
    return estimate if isinstance(estimate, float) else float("nan")


def channels_of(candidate: Candidate) -> tuple[Channels, Floats]:
    """The channels of an exponential candidate, and their mixing vector."""
    rates, weights = candidate.numbers("rates", 1), candidate.numbers("weights", 2)
    mixing = candidate.numbers("mixing", 1)
    if weights.shape != (len(mixing), len(rates)):
        raise InputError("weights: needs a row per mixing entry and a column per rate")
    if (weights < 0).any() or not weights.any(axis=1).all():
        raise InputError("weights: must be non-negative, with no row of zeros")
    order = np.argsort(rates)
    return Channels(rates[order], weights[:, order]), mixing
