"""Lists and counts of primes."""

import math

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]


def primes_between(low: int, high: int) -> Integers:
    """The primes p with low <= p <= high."""
    low = max(low, 2)
    if high < low:
        return np.zeros(0, np.int64)
    is_prime = np.ones(high - low + 1, bool)
    for p in primes_between(2, math.isqrt(high)).tolist():
        is_prime[max(p * p - low, -low % p) :: p] = False
    return np.flatnonzero(is_prime) + low


def prime_count(x: int) -> int:
    """The number of primes up to x >= 1, by Legendre's recurrence over the values x // n."""
    root = math.isqrt(x)
    n = np.arange(root + 1)
    quotients = x // np.maximum(n, 1)
    # What the primes so far leave of 2..n, and of 2..x // n.
    small, large = n - 1, quotients - 1
    for below, p in enumerate(primes_between(2, root).tolist()):
        last = min(root, x // (p * p))
        split = min(last, root // p)
        large[1 : split + 1] -= large[p : split * p + 1 : p] - below
        large[split + 1 : last + 1] -= small[quotients[split + 1 : last + 1] // p] - below
        small[p * p :] -= small[n[p * p :] // p] - below
    return int(large[1])


def primes_after(index: int, count: int) -> Integers:
    """The `count` primes that follow the first `index` primes."""
    x, below = 1, 0
    while not 0 <= index - below <= 100_000:  # Newton's method, aimed a little low
        x = max(1, x + int((index - 50_000 - below) * math.log(max(x, index))))
        below = prime_count(x)
    found = np.zeros(0, np.int64)
    while len(found) < index - below + count:
        found = np.concatenate([found, primes_between(x + 1, x + 2**20)])
        x += 2**20
    return found[index - below :][:count]
