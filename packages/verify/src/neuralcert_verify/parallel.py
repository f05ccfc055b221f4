"""Spread independent checks over processes."""

import signal
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

A = TypeVar("A")
B = TypeVar("B")


def ordered_map(function: Callable[[A], B], items: Sequence[A], jobs: int) -> Iterator[B]:
    if min(jobs, len(items)) <= 1:
        yield from map(function, items)
        return
    from concurrent.futures import ProcessPoolExecutor  # slow to import, and often not needed

    quiet = (signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends a worker without a traceback
    with ProcessPoolExecutor(min(jobs, len(items)), None, signal.signal, quiet) as pool:
        yield from pool.map(function, items)
