"""Lower bounds on M_{k,eps}, the supremum of k J(F) / I(F) over symmetric F, where

    I(F) = integral of F^2 over (1+eps) R_k                      (R_k is the unit simplex),
    J(F) = integral over (1-eps) R_{k-1} of (integral of F dt_k)^2.

The kind maynard-NAME is the module NAME here. Its `prove(bound, witness)` returns only if the
witness describes an F with I > 0 and k J >= lower_bound I, and raises Rejected or Invalid if not.
"""

from dataclasses import dataclass
from importlib import import_module

from flint import fmpq

from ..certificate import KINDS, Certificate, open_envelope
from ..fields import Field, decimal
from ..outcome import Rejected, Theorem


@dataclass(frozen=True)
class Bound:
    """The claim M_{k,epsilon} >= lower_bound, with k >= 2 and 0 <= epsilon < 1."""

    k: int
    epsilon: fmpq
    lower_bound: fmpq

    def __str__(self) -> str:
        index = f"{{{self.k},{self.epsilon}}}" if self.epsilon else self.k
        return f"M_{index} >= {decimal(self.lower_bound)}"


def read_bound(certificate: Certificate) -> Bound:
    k, epsilon, lower_bound = certificate.claim.record("k", "epsilon", "lower_bound")
    bound = Bound(k.integer(2, 10**300), epsilon.rational(), lower_bound.rational())
    if not 0 <= bound.epsilon < 1:
        raise epsilon.invalid("must be at least 0 and below 1")
    return bound


def open_embedded(document: Field) -> Certificate:
    """A whole certificate of any of these kinds, inside a ladder or a prime-gap certificate."""
    certificate = open_envelope(document)
    if KINDS[certificate.kind] != "maynard":
        raise document["format"].invalid("expected a kind that bounds M_{k,eps} at one k")
    return certificate


def check(certificate: Certificate) -> Theorem:
    bound = read_bound(certificate)
    module = import_module(f".{certificate.kind.removeprefix('maynard-')}", __package__)
    module.prove(bound, certificate.witness)
    return Theorem(str(bound))


def check_embedded(document: Field) -> Theorem:
    try:
        return check(open_embedded(document))
    except Rejected as error:
        raise Rejected(f"{document.path}: {error}") from None
