"""Check NeuralCert certificates.

Exit status: 0 if all are verified, 1 if a claim is not established, 2 for unreadable input.
"""

import argparse
import json
import os
import sys
from dataclasses import asdict
from functools import partial

from . import __version__
from .api import verify
from .fields import Field
from .limits import Limits
from .outcome import Invalid, Outcome, printable
from .parallel import ordered_map

EXIT_STATUS = {"verified": 0, "rejected": 1, "invalid": 2}


def main(argv: list[str] | None = None) -> int:
    options = parse_arguments(argv)
    files = [file for path in options.paths for file in find_files(path)]
    jobs = 1 if "-" in files else options.jobs  # a worker process has no standard input
    check = partial(check_file, jobs=options.jobs, limits=dict(options.limit))
    outcomes = []
    try:
        for outcome in ordered_map(check, files, jobs):
            outcomes.append(outcome)
            if not options.json:
                print(describe(outcome), flush=True)
        if options.json:
            print(json.dumps([asdict(outcome) for outcome in outcomes], indent=1), flush=True)
        elif len(outcomes) > 1:
            print(f"{sum(map(bool, outcomes))} of {len(outcomes)} verified", flush=True)
    except KeyboardInterrupt:
        return 130
    except (OSError, RuntimeError) as error:  # a closed pipe, or a worker that was killed
        print(f"neuralcert-verify: stopped early: {error}", file=sys.stderr)
        return 2
    return max(EXIT_STATUS[outcome.status] for outcome in outcomes)


def parse_arguments(argv: list[str] | None) -> argparse.Namespace:
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    defaults = ", ".join(f"{name}={value}" for name, value in asdict(Limits()).items())
    parser = argparse.ArgumentParser("neuralcert-verify", description=__doc__, allow_abbrev=False)
    add = parser.add_argument
    add("paths", nargs="+", metavar="PATH", help="a file, a folder (recursive), or - for stdin")
    add("--json", action="store_true", help="print a list with one object per file")
    add("--jobs", type=count, default=cores, metavar="N", help="processes (default: all cores)")
    add("--limit", type=limit, action="append", default=[], metavar="NAME=N", help=defaults)
    add("--version", action="version", version=f"%(prog)s {__version__}")
    options, unknown = parser.parse_known_intermixed_args(argv)
    if unknown:  # possibly a file's name, expanded by the shell
        parser.error(f"unrecognized argument: {printable(unknown[0])}")
    return options


def count(text: str) -> int:
    try:
        return Field(text, "", Limits()).integer(1, 10**18)
    except Invalid as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def limit(text: str) -> tuple[str, int]:
    name, _, value = text.partition("=")
    if name not in asdict(Limits()):
        raise argparse.ArgumentTypeError(f"NAME is one of {', '.join(asdict(Limits()))}")
    return name, count(value)


def find_files(path: str) -> list[str]:
    """The certificates under a folder. A folder with none stands for itself, and is invalid."""
    found: list[str] = []
    for folder, folders, names in os.walk(path, onerror=lambda error: found.append(error.filename)):
        folders[:] = [name for name in folders if not name.startswith(".")]
        for name in names:
            if name.lower().endswith((".json", ".txt", ".gz")) and not name.startswith("."):
                found.append(os.path.join(folder, name))
    return sorted(found) if found and path != "-" else [path]


def check_file(path: str, jobs: int, limits: dict[str, int]) -> Outcome:
    if path != "-" and os.path.isdir(path) and os.access(path, os.R_OK):
        return Outcome(path, "invalid", reason="no certificate (.json, .txt, .gz) in this folder")
    return verify(path, jobs=jobs, limits=limits)


def describe(outcome: Outcome) -> str:
    label = outcome.status if outcome else outcome.status.upper()
    lines = [f"{label:8}  {outcome.file}: {outcome.statement or outcome.reason}"]
    lines += [f"          assumes {theorem}" for theorem in outcome.assumes]
    text, encoding = "\n".join(map(printable, lines)), sys.stdout.encoding or "ascii"
    return text.encode(encoding, "backslashreplace").decode(encoding)
