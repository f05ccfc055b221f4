"""H_m = liminf (p_{n+m} - p_n) <= upper_bound.

Lemma (Polymath8b, Theorem 3.8 for eps = 0 and 3.12(i) for 0 < eps < 1). Let the primes have level
of distribution theta < 1/(1 + eps), and let M_{k,eps} > 2m/theta. Then H_m is at most the diameter
of any admissible k-tuple. Bombieri-Vinogradov gives every theta < 1/2, so M_{k,eps} > 4m suffices.
Elliott-Halberstam gives every theta < 1, so M_{k,eps} > 2m(1 + eps) suffices. Both are strict.
"""

from flint import fmpq, fmpz

from . import maynard, tuples
from .certificate import Certificate, open_envelope
from .fields import decimal
from .outcome import Rejected, Theorem


def check(certificate: Certificate) -> Theorem:
    index, upper, hypothesis = certificate.claim.record("m", "upper_bound", "hypothesis")
    m, upper_bound = fmpz(index.integer(1)), fmpz(upper.integer(1))
    proved = hypothesis.choice("bombieri-vinogradov", "elliott-halberstam") == "bombieri-vinogradov"
    variational, combinatorial = certificate.witness.record("maynard", "tuple")
    bound = maynard.read_bound(maynard.open_embedded(variational))
    admissible = open_envelope(combinatorial)
    if admissible.kind != "admissible-tuple":
        raise combinatorial["format"].invalid("expected neuralcert/admissible-tuple/1")
    k, diameter = tuples.read_claim(admissible)

    if k != bound.k:
        raise Rejected(f"the parts differ: k = {bound.k} in the bound, but k = {k} in the tuple")
    if not diameter <= upper_bound:
        raise Rejected(f"the tuple's diameter {diameter} is above the claimed bound")
    threshold = fmpq(4 * m) if proved else 2 * m * (1 + bound.epsilon)
    if not bound.lower_bound > threshold:
        raise Rejected(f"{bound} is not strictly above the threshold {decimal(threshold)}")
    maynard.check_embedded(variational)
    tuples.check(admissible)

    statement = f"H_{m} = liminf (p_{{n+{m}}} - p_n) <= {upper_bound}"
    sieve = f"Polymath8b (arXiv:1407.4897), Theorem {'3.12(i)' if bound.epsilon else '3.8'}"
    if proved:
        return Theorem(statement, ("the Bombieri-Vinogradov theorem", sieve))
    return Theorem(
        f"conditional on the Elliott-Halberstam conjecture, {statement}",
        ("the Elliott-Halberstam conjecture (unproved)", sieve),
    )
