"""The three ends of a check: a theorem, a claim not established, or unreadable input."""

from dataclasses import dataclass
from typing import Literal


class Invalid(Exception):
    """The input is no certificate: unreadable, malformed, out of range or past a limit."""


class Rejected(Exception):
    """The certificate is well formed, but its witness does not establish its claim."""


@dataclass(frozen=True)
class Theorem:
    """What a kind's `check` proved, and the outside theorems that it rests on."""

    statement: str
    assumes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Outcome:
    """The verdict on one file. It is true only if verified, and only then has a statement."""

    file: str
    status: Literal["verified", "rejected", "invalid"]
    kind: str | None = None
    claim: dict[str, object] | None = None
    statement: str | None = None
    assumes: tuple[str, ...] = ()
    reason: str | None = None
    seconds: float = 0.0

    def __bool__(self) -> bool:
        return self.status == "verified"


def printable(text: str) -> str:
    """Escape control codes, so that a stranger's text cannot drive the terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
