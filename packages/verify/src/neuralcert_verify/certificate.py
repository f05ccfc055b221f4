"""The envelope that all certificates share, and the table of kinds.

A kind's module has `check(certificate) -> Theorem`, which raises Rejected or Invalid unless the
claim is proved. The kinds that bound M_{k,eps} share one `check`: see maynard/__init__.py.
"""

import re
from dataclasses import dataclass
from importlib import import_module

from .fields import Field
from .limits import Limits
from .outcome import Theorem

KINDS = {
    "maynard-exponential": "maynard",
    "maynard-rational": "maynard",
    "maynard-polynomial": "maynard",
    "maynard-symmetric": "maynard",
    "maynard-ladder": "maynard.ladder",
    "maynard-asymptotic": "maynard.asymptotic",
    "admissible-tuple": "tuples",
    "prime-gap": "gap",
    "sign-uncertainty": "sign",
    "delsarte": "delsarte",
}
FORMAT = re.compile(r"neuralcert/([a-z-]{1,40})/([1-9][0-9]{0,8})")


@dataclass(frozen=True)
class Certificate:
    """All that a check may depend on. `hints` and `provenance` are never read."""

    kind: str
    claim: Field
    witness: Field
    limits: Limits
    jobs: int = 1
    missed: dict[int, int] | None = None  # classes worth trying first; see tuples.check_gaps


def open_envelope(document: Field, jobs: int = 1) -> Certificate:
    label = document["format"]
    match = FORMAT.fullmatch(label.value) if isinstance(label.value, str) else None
    if not match:
        raise label.invalid("expected neuralcert/<kind>/1")
    if match[1] not in KINDS:
        raise label.invalid(f"unknown kind '{match[1]}'; if it is new, upgrade neuralcert-verify")
    if match[2] != "1":
        raise label.invalid(
            f"version {match[2]} is newer than version 1; upgrade neuralcert-verify"
        )
    _, claim, witness = document.record(
        "format", "claim", "witness", optional=("hints", "provenance")
    )
    return Certificate(match[1], claim, witness, document.limits, jobs)


def check(certificate: Certificate) -> Theorem:
    module = import_module(f".{KINDS[certificate.kind]}", __package__)
    theorem: Theorem = module.check(certificate)
    return theorem
