"""The `format` string that opens every candidate and certificate."""

import re
from collections.abc import Sequence

from neuralcert_certify.errors import InputError
from neuralcert_certify.numbers import quoted

VERSION = 1


def kind_of(value: object, name: object, kinds: Sequence[str], *, candidate: bool) -> str:
    """The kind in "neuralcert/<kind>[-candidate]/1", which must be one of `kinds` if any."""
    noun = "candidate" if candidate else "certificate"
    pattern = r"neuralcert/([a-z-]{1,60}?)(-candidate)?/([1-9][0-9]{0,5})"
    match = re.fullmatch(pattern, value) if isinstance(value, str) else None
    if match is None or bool(match[2]) != candidate:
        found = "missing" if value is None else quoted(value)
        raise InputError(f"{name}: format: {found}, so this is not a NeuralCert {noun}")
    if int(match[3]) > VERSION:
        raise InputError(f"{name}: format: {value} is newer; upgrade neuralcert-certify to read it")
    if kinds and match[1] not in kinds:
        command = _command(match[1]) if candidate else None
        raise InputError(
            f"{name}: format: expected a {noun} of kind {' or '.join(kinds)}, found {match[1]}"
            + (f"; try `{command}`" if command else "")
        )
    return match[1]


def _command(kind: str) -> str | None:
    if kind == "maynard-sampled":  # values on a mesh are not yet a function to certify
        return "neuralcert-discover distill"
    known = ("ladder", "maynard", "tuple", "sign", "delsarte")
    return next((f"neuralcert-certify {c}" for c in known if c in kind.split("-")), None)
