"""From a path to an outcome. This is the only place that says "verified"."""

import io
import json
import os
import sys
import time
from collections.abc import Mapping
from typing import Literal

from .certificate import check, open_envelope
from .fields import Field
from .files import parse_json, read_text
from .limits import Limits
from .outcome import Invalid, Outcome, Rejected, Theorem

Source = str | os.PathLike[str] | bytes | dict[str, object]


def verify(source: Source, *, jobs: int = 1, limits: Mapping[str, int] | None = None) -> Outcome:
    """Check one certificate: a path ("-" is standard input), a file's bytes, or a dict.

    Bad input gives an outcome, not an exception. `jobs` processes share a ladder's rungs.
    `limits` replaces default limits by name, as in {"work": 10_000}.
    """
    start, caps = time.perf_counter(), Limits(**(limits or {}))
    name = "-" if isinstance(source, bytes | dict) else os.fspath(source)
    status: Literal["verified", "rejected", "invalid"] = "invalid"
    kind, claim, reason, theorem = None, None, None, Theorem("")
    try:
        certificate = open_envelope(read_document(source, caps), jobs)
        kind, claim = certificate.kind, certificate.claim.mapping()
        theorem = check(certificate)
        status = "verified"
    except Rejected as error:
        status, reason = "rejected", str(error)
    except Invalid as error:
        claim, reason = None, str(error)
    except OSError as error:
        claim, reason = None, f"cannot be read: {error.strerror}"
    except Exception as error:  # a bug or a lack of memory must not hide the other files' verdicts
        claim, reason = None, f"the verifier failed with {type(error).__name__}; please report it"
    seconds = round(time.perf_counter() - start, 3)
    return Outcome(
        name, status, kind, claim, theorem.statement or None, theorem.assumes, reason, seconds
    )


def read_document(source: Source, limits: Limits) -> Field:
    if isinstance(source, dict):
        source = json.dumps(source, default=str).encode()
    if isinstance(source, bytes):
        text = read_text(io.BytesIO(source), limits)
    elif source == "-":
        text = read_text(sys.stdin.buffer, limits)
    else:
        with open(source, "rb") as stream:
            text = read_text(stream, limits)
    return Field(parse_json(text, limits), "", limits)
