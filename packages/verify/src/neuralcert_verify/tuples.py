"""There is an admissible set of k integers with a given diameter D.

Lemma. A set of k integers misses a class modulo every prime p > k, and a subset misses the classes
that the set misses. So it is enough to find k or more integers that span exactly D and miss a class
modulo each prime p <= k. The three witnesses are in docs/formats/admissible-tuple.md.
"""

from itertools import accumulate, compress
from math import gcd, isqrt

from flint import fmpz

from .certificate import Certificate
from .fields import Field
from .outcome import Rejected, Theorem

LARGEST = 10**30
REDUCTION = 6e-8  # estimated seconds to reduce one element modulo one prime


def read_claim(certificate: Certificate) -> tuple[int, int]:
    k, diameter = certificate.claim.record("k", "diameter")
    return k.integer(2, LARGEST), diameter.integer(1, LARGEST)


def check(certificate: Certificate) -> Theorem:
    (k, diameter), witness = read_claim(certificate), certificate.witness
    if "gaps" in witness:
        check_gaps(k, diameter, witness.record("gaps")[0], certificate.missed or {})
    elif "residues" in witness:
        check_sieve(k, diameter, witness.record("residues")[0])
    elif "first_prime" in witness:
        check_primes(k, diameter, witness)
    else:
        raise witness.invalid("expected one of the fields gaps, residues and first_prime")
    return Theorem(f"there is an admissible {k}-tuple of diameter {diameter}")


def check_gaps(k: int, diameter: int, field: Field, missed: dict[int, int]) -> None:
    """The definition. A class in `missed` that proves to be empty spares its prime the search."""
    if (size := len(field.sequence()) + 1) != k:
        raise Rejected(f"the gaps give {size} elements, not k = {k}")
    primes = primes_up_to(k)
    field.limits.require("work", REDUCTION * k * sum(p not in missed for p in primes), field.path)
    gaps = field.integers()
    if min(gaps) < 1:
        raise field.invalid("every gap must be at least 1")
    if sum(gaps) != diameter:
        raise Rejected(f"the gaps give diameter {sum(gaps)}, not {diameter}")
    elements = list(accumulate(gaps, initial=0))
    if missed and diameter <= 100 * k:
        member = bytearray(diameter + 1)
        for element in elements:
            member[element] = 1
        primes = [p for p in primes if p not in missed or 1 in member[missed[p] % p :: p]]
    field.limits.require("work", REDUCTION * k * len(primes), field.path)
    for p in primes:
        if len({element % p for element in elements}) == p:
            raise Rejected(f"the tuple is not admissible: it covers every class modulo {p}")


def check_sieve(k: int, diameter: int, field: Field) -> None:
    """Strike one class per prime from 0, ..., D. The survivors miss those classes."""
    field.limits.require("memory", 2e-6 * diameter, "the sieve")
    field.limits.require("work", 5e-8 * diameter, "the sieve")
    residues = field.integers()
    # The first test keeps a huge k from being sieved: pi(k) >= k / (the bits in k).
    if k > len(residues) * k.bit_length() or len(primes := primes_up_to(k)) != len(residues):
        raise field.invalid(f"expected one residue for each prime up to {k}")
    survivor = bytearray([1]) * (diameter + 1)
    for p, residue in zip(primes, residues, strict=True):
        if not 0 <= residue < p:
            raise field.invalid(f"the residue modulo {p} must be from 0 to {p - 1}")
        strike(survivor, residue, p)
    if not (survivor[0] and survivor[diameter]):
        raise Rejected(f"0 and {diameter} do not both survive the sieve")
    if (count := survivor.count(1)) < k:
        raise Rejected(f"only {count} integers survive the sieve, fewer than k = {k}")


def check_primes(k: int, diameter: int, witness: Field) -> None:
    """The primes from q to q + D. They miss the class 0 modulo each prime below q."""
    q = witness.record("first_prime", optional=("run",))[0].integer(2, LARGEST)
    witness.limits.require("work", 1e-7 * (q + diameter) ** 0.75, "counting the primes")
    witness.limits.require("memory", 2e-4 * (q + diameter) ** 0.5, "counting the primes")
    if "run" in witness:
        modulus, start, length = witness["run"].record("modulus", "start", "length")
        Q, a, L = modulus.integer(2, LARGEST), start.integer(0, LARGEST), length.integer(1, 10**6)
        # Modulo p >= q, some class r = a p (mod Q) meets [q, q + D] only in r + j p with j < L.
        if not (q > Q and (L + 1) * q > diameter + Q):
            raise Rejected("the run needs modulus < first_prime and a greater length")
        if not all(gcd(a + j, Q) > 1 for j in range(L)):
            raise Rejected("a number in the run shares no factor with its modulus")
    elif not q > k:
        raise Rejected("without a run, first_prime must be above k")
    if not (fmpz(q).is_prime() and fmpz(q + diameter).is_prime()):
        raise Rejected(f"{q} and {q + diameter} are not both prime")
    if (count := count_primes(q + diameter) - count_primes(q - 1)) < k:
        raise Rejected(f"there are only {count} primes from {q} to {q + diameter}")


def strike(flags: bytearray, start: int, step: int) -> None:
    flags[start::step] = bytearray(len(range(start, len(flags), step)))


def primes_up_to(n: int) -> list[int]:
    prime = bytearray(2) + bytearray([1]) * (n - 1)
    for p in range(2, isqrt(n) + 1):
        if prime[p]:
            strike(prime, p * p, p)
    return list(compress(range(n + 1), prime))


def count_primes(x: int) -> int:
    """pi(x), by Legendre's recurrence S(v) -= S(v // p) - S(p - 1) over the values v = x // i.

    S(v) counts the integers from 2 to v that are prime or have no prime factor used so far.
    It is small[v] for v <= root, and large[i] for v = x // i.
    """
    root = isqrt(x)
    small = [v - 1 for v in range(root + 1)]
    large = [0] + [x // i - 1 for i in range(1, root + 1)]
    for below, p in enumerate(primes_up_to(root)):
        end, y = min(root, x // (p * p)) + 1, x // p
        large[1:end] = [
            large[i] + below - (large[i * p] if i * p <= root else small[y // i])
            for i in range(1, end)
        ]
        small[p * p :] = [small[v] + below - small[v // p] for v in range(p * p, root + 1)]
    return large[1]
