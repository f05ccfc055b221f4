"""Many sieves of one interval, improved side by side one prime at a time.

A tuple of even numbers is admissible exactly when its halves miss a class modulo every odd prime,
so a position here is half an element, and a width is half a diameter. Each sieve strikes one class
per prime, and is judged by the survivors inside its window.
"""

import numpy as np
from numpy.typing import NDArray

from neuralcert_discover.tuples.primes import Integers

# Added to the strike count of every position outside the window. No count comes near it.
OUTSIDE = 128


class Population:
    """Sieves of 0, ..., length - 1. Sieve i strikes `classes[i, j]` modulo `primes[j]`.

    A prime takes no part before `strike` is called for it.
    """

    def __init__(self, primes: Integers, classes: Integers, length: int) -> None:
        self.primes, self.classes, self.length = primes, classes.copy(), length
        # The padding lets every prime fold the interval into whole rows, also of packed bits.
        shape = len(classes), 8 * (length // 8 + 1 + int(primes[-1]))
        self._strikes = np.zeros(shape, np.uint8)
        self._strikes[:, length:] = OUTSIDE
        self._alive = self._strikes == 0
        self._origins = np.arange(shape[0])[:, None] * shape[1]

    def strike(self, j: int) -> None:
        members = self._members(j)
        self._strikes.reshape(-1)[members] += 1
        self._set_alive(members, False)

    def rechoose(self, j: int, noise: NDArray[np.float32], bargain: float) -> None:
        """Move each sieve's class of prime j to the one with the least survivors plus noise.

        With Gumbel noise this is a heat-bath step. Counting all classes is the costly part, so
        nothing moves if every present class costs at most `bargain` survivors.
        """
        members = self._members(j)
        left = self._strikes.reshape(-1)[members] - 1
        freed = left == 0
        if bargain >= 0 and freed.sum(axis=1).max() <= bargain:
            return
        self._strikes.reshape(-1)[members] = left
        self._set_alive(members, freed)
        self.classes[:, j] = self._least_classes(j, noise)
        self.strike(j)

    def fullest_windows(self, width: int) -> tuple[Integers, Integers]:
        """For each sieve, the start of the fullest window of this width, and its survivors."""
        before = np.zeros((len(self.classes), self.length + 1), np.int32)
        np.cumsum(self._unstruck(), axis=1, dtype=np.int32, out=before[:, 1:])
        counts = before[:, width + 1 :] - before[:, : -width - 1]
        return counts.argmax(axis=1), counts.max(axis=1).astype(np.int64)

    def set_windows(self, starts: Integers, width: int) -> None:
        self._strikes |= OUTSIDE
        for strikes, start in zip(self._strikes, starts.tolist(), strict=True):
            strikes[start : start + width + 1] &= OUTSIDE - 1
        np.equal(self._strikes, 0, out=self._alive)

    def select(self, parents: Integers) -> None:
        """Replace sieve i with a copy of sieve `parents[i]`, and drop the rest."""
        self.classes, self._strikes = self.classes[parents], self._strikes[parents]
        self._alive, self._origins = self._alive[parents], self._origins[: len(parents)]

    def survivors(self, sieve: int) -> Integers:
        """The positions that a sieve leaves, inside its window or not."""
        return np.flatnonzero(self._unstruck(sieve))

    def _least_classes(self, j: int, noise: NDArray[np.float32]) -> Integers:
        p = int(self.primes[j])
        rows = -(-self.length // p)
        folded = self._alive[:, : rows * p].view(np.uint8).reshape(-1, rows, p)
        # Bytes add several times faster than wider integers. The caller keeps counts below 256.
        counts = np.add.reduce(folded, axis=1, dtype=np.uint8)
        least: Integers = np.argmin(counts + noise, axis=1)
        return least

    def _set_alive(self, members: Integers, alive: NDArray[np.bool_] | bool) -> None:
        self._alive.reshape(-1)[members] = alive

    def _unstruck(self, sieves: int | slice = slice(None)) -> NDArray[np.bool_]:
        return np.equal(self._strikes[sieves, : self.length] & (OUTSIDE - 1), 0)

    def _members(self, j: int) -> Integers:
        multiples = np.arange(0, self.length, self.primes[j])
        return np.add(self._origins + self.classes[:, j, None], multiples)
