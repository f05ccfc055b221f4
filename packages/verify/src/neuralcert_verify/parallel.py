"""Spread independent checks over processes."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

A = TypeVar("A")
B = TypeVar("B")


def ordered_map(function: Callable[[A], B], items: Sequence[A], jobs: int) -> Iterator[B]:
    if min(jobs, len(items)) <= 1:
        yield from map(function, items)
        return
    from concurrent.futures import ProcessPoolExecutor  # slow to import, and often not needed

    with ProcessPoolExecutor(min(jobs, len(items))) as pool:
        yield from pool.map(function, items)
