"""The command line: each function of `api` is a subcommand."""

import os
import signal
import sys
from collections.abc import Sequence
from importlib.metadata import version as installed_version
from typing import Annotated, NoReturn

import typer

from neuralcert_certify import api
from neuralcert_certify.errors import CertificationError, InputError

PROGRAM = "neuralcert-certify"


def _show_version(wanted: bool) -> None:
    if wanted:
        print(PROGRAM, installed_version(PROGRAM))
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Turn candidates into certificates, in exact and ball arithmetic."""


def _application(arguments: Sequence[str]) -> typer.Typer:
    """Register the command that is asked for, or all of them for help and for a misspelling."""
    application = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode="markdown",
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    application.callback()(_options)
    first = arguments[0]
    names = [first] if first in api.__all__ else [] if first == "--version" else api.__all__
    for name in names:
        application.command(name)(getattr(api, name))
    return application


def _fail(message: str, status: int) -> NoReturn:
    # Messages quote files from strangers, whose control codes must not reach the terminal.
    line = "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in message)
    print(f"{PROGRAM}: {line}", file=sys.stderr)
    sys.exit(status)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command. Exit 1 when nothing could be proved, 2 on bad input, 130 on Ctrl-C."""
    words = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        result = _application(words)(words, prog_name=PROGRAM, standalone_mode=False)
    except InputError as error:
        _fail(str(error), 2)
    except CertificationError as error:
        _fail(str(error), 1)
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), 2)
    except MemoryError:
        _fail("out of memory", 1)
    except (KeyboardInterrupt, typer.Abort):
        _fail("interrupted", 130)
    except Exception as error:
        # Usage errors are Click's, and Typer keeps their class private.
        if not hasattr(error, "format_message"):
            raise
        _fail(f"{error.format_message()} (see --help)", 2)
    if result == 130:  # Typer returns Ctrl-C as a status
        _fail("interrupted", 130)
    if isinstance(result, int):
        sys.exit(result)
    if result is not None:
        try:
            print(result, flush=True)
        except BrokenPipeError:  # as in `| head`; the work is done, so keep Python's exit quiet too
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
