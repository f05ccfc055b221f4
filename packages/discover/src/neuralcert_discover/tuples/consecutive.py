"""Tuples of consecutive primes, for a k too large to sieve.

Primes above k are admissible. They may start lower, where they are denser, if a run of integers
that all share a factor with a modulus supplies the missed classes. The lemma is in
docs/formats/admissible-tuple.md.
"""

from typing import NamedTuple

import numpy as np

from neuralcert_discover.tuples.primes import prime_count, primes_after

# The diameter drifts upward with the first prime, so only the earliest starts can be the best.
STARTS = 20_000


class Run(NamedTuple):
    modulus: int
    start: int
    length: int

    def least_first_prime(self, diameter: int) -> int:
        return max(self.modulus, (diameter + self.modulus) // (self.length + 1)) + 1


# The longest run for each primorial from 7# to 23#. The next modulus is too large to help.
RUNS = (
    Run(210, 2, 9),
    Run(2310, 114, 13),
    Run(30030, 9440, 21),
    Run(510510, 217128, 25),
    Run(9699690, 60044, 33),
    Run(223092870, 20332472, 39),
)


class ConsecutivePrimes(NamedTuple):
    first_prime: int
    diameter: int
    run: Run | None


def consecutive_primes(k: int) -> ConsecutivePrimes:
    """The narrowest k consecutive primes found that are above k or are covered by a run."""
    best = _narrowest(k, k + 1, None)
    while True:  # a lower start gives a smaller diameter, which allows a lower start
        run = min(RUNS, key=lambda run: run.least_first_prime(best.diameter))
        found = _narrowest(k, run.least_first_prime(best.diameter), run)
        if found.diameter >= best.diameter:
            return best
        best = found


def _narrowest(k: int, low: int, run: Run | None) -> ConsecutivePrimes:
    index, starts = prime_count(low - 1), min(STARTS, k)
    firsts = primes_after(index, starts)
    diameters = primes_after(index + k - 1, starts) - firsts
    i = np.argmin(diameters)
    first = int(firsts[i])
    return ConsecutivePrimes(first, int(diameters[i]), run if first <= k else None)
