"""From a path to an outcome. This is the only place that says "verified"."""

import io
import json
import os
import re
import sys
import time
from collections.abc import Mapping
from typing import Literal

from . import paper
from .certificate import Certificate, check, open_envelope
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
        certificate = read_certificate(read_source(source, caps), caps, jobs)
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


def read_source(source: Source, limits: Limits) -> str:
    if isinstance(source, dict):
        source = json.dumps(source, default=str).encode()
    if isinstance(source, bytes):
        return read_text(io.BytesIO(source), limits)
    if source == "-":
        return read_text(sys.stdin.buffer, limits)
    with open(source, "rb") as stream:
        return read_text(stream, limits)


def read_certificate(text: str, limits: Limits, jobs: int) -> Certificate:
    if not text or text.isspace():
        raise Invalid("the file is empty")
    if not re.match(r'\s*\{\s*"', text) and paper.TUPLE in text:
        return paper.read_tuple(text, limits)
    if re.match(r"(\s*#.*)*+[\s\[{(]*+-?[0-9]", text[:10_000]):
        raise Invalid(
            "bare numbers are not a certificate; run neuralcert-certify tuple|sign|symmetric"
        )
    document = Field(parse_json(text, limits), "", limits)
    if str(document["format"].value).startswith(paper.MAYNARD):
        return paper.read_maynard(document)
    return open_envelope(document, jobs)
