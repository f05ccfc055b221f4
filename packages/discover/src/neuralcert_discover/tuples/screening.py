"""Long sieves, whose classes are screened eight to a byte so that few need counting."""

import numpy as np
from numpy.typing import NDArray

from neuralcert_discover.tuples.population import Population
from neuralcert_discover.tuples.primes import Integers


class ScreenedPopulation(Population):
    """Split each class into groups. An OR tells whether a group holds a survivor, and the number
    of such groups bounds the size of the class from below. The noise only breaks ties.
    """

    _bits: NDArray[np.uint8] | None = None  # `_alive`, packed when first needed

    def set_windows(self, starts: Integers, width: int) -> None:
        super().set_windows(starts, width)
        self._bits = None

    def select(self, parents: Integers) -> None:
        super().select(parents)
        self._bits = None

    def _set_alive(self, members: Integers, alive: NDArray[np.bool_] | bool) -> None:
        super()._set_alive(members, alive)
        if self._bits is not None:
            changed = members.ravel() // 8
            self._bits.reshape(-1)[changed] = np.packbits(self._alive.reshape(-1, 8)[changed])

    def _least_classes(self, j: int, noise: NDArray[np.float32]) -> Integers:
        if self._bits is None:
            self._bits = np.packbits(self._alive, axis=1)
        p = int(self.primes[j])
        multiples = np.arange(0, self.length, p)[:, None]
        chosen = []
        for alive, bits, own_noise in zip(self._alive, self._bits, noise, strict=True):
            bounds = _occupied_groups(bits[: -(-len(multiples) // 8) * p].reshape(-1, p))
            level, classes, sizes = int(bounds.min()), np.zeros(0, np.int64), np.zeros(0, np.int64)
            while level <= sizes.min(initial=255):
                new = np.flatnonzero(bounds == level)
                classes = np.append(classes, new)
                sizes = np.append(sizes, alive.take(multiples + new).sum(axis=0))
                level += 1
            classes, sizes = classes[order := classes.argsort()], sizes[order]
            chosen.append(classes[np.argmin(sizes.astype(np.float32) + own_noise[classes])])
        return np.array(chosen)


def _occupied_groups(rows: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """`rows` has p bytes in each row, which unpack to 8 rows of p positions."""
    # Short classes are nearly empty at best, and a coarse bound is enough to find those.
    parts = 1 if len(rows) <= 17 else -(-len(rows) // 10)
    occupied = np.zeros(rows.shape[1], np.uint8)
    for part in range(parts):
        for group in np.unpackbits(np.bitwise_or.reduce(rows[part::parts])).reshape(8, -1):
            occupied += group
    return occupied
