"""The `tuple` command."""

import functools
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from neuralcert_certify.candidates import is_candidate, read_candidate
from neuralcert_certify.certificates import next_step, write_certificate
from neuralcert_certify.errors import CertificationError, InputError
from neuralcert_certify.files import check_output
from neuralcert_certify.tuples import witness
from neuralcert_certify.tuples.lists import read_elements

KIND = "admissible-tuple"


@dataclass(frozen=True)
class CertifiedTuple:
    k: int
    diameter: int
    output: Path

    def __str__(self) -> str:
        return f"k = {self.k}: an admissible tuple of diameter {self.diameter}\n" + next_step(
            self.output
        )


def tuple(
    source: Annotated[
        Path, typer.Argument(metavar="IN", help="A candidate, or a text file that lists integers.")
    ],
    output: Annotated[Path, typer.Option("-o", "--output", help="The certificate to write.")],
) -> CertifiedTuple:
    """Certify that a tuple is admissible, or name the prime whose classes it covers."""
    check_output(output, source)
    provenance = None
    if is_candidate(source):
        candidate = read_candidate(source, KIND)
        k, diameter = candidate.count("k"), candidate.count("diameter")
        provenance = {"discovery": candidate.provenance}
        if k < 2:
            raise InputError(f"{source}: k: must be at least 2, not {k}")
        if "first_prime" in candidate.arrays:
            run = candidate.array("run", "int", 1).tolist() if "run" in candidate.arrays else None
            first = candidate.count("first_prime")
            check = functools.partial(witness.from_primes, k, diameter, first, run)
        else:
            residues = candidate.array("residues", "int", 1)
            check = functools.partial(witness.from_residues, k, diameter, residues)
    else:
        elements = read_elements(source)
        k, diameter = len(elements), elements[-1] - elements[0]
        check = functools.partial(witness.from_elements, elements)
    try:
        checked = check()
    except (InputError, CertificationError) as error:
        raise type(error)(f"{source}: {error}") from None
    write_certificate(output, KIND, {"k": k, "diameter": diameter}, checked, provenance=provenance)
    return CertifiedTuple(k, diameter, Path(output))
