"""The command line: each function of `api`, with its result printed and its errors on one line."""

import functools
import os
import sys
from collections.abc import Callable
from typing import Annotated, Any

import typer

from neuralcert_discover import __version__
from neuralcert_discover.errors import InputError, SearchError


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"neuralcert-discover {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Search for extremal constructions. A result is a candidate, and proves nothing yet."""


def _as_command(function: Callable[..., Any]) -> Callable[..., None]:
    @functools.wraps(function)
    def command(**arguments: Any) -> None:
        try:
            print(function(**arguments))
        except (InputError, SearchError) as error:
            print(f"error: {error}", file=sys.stderr)
            raise typer.Exit(2 if isinstance(error, InputError) else 1) from None
        except KeyboardInterrupt:
            print("interrupted; the same command goes on from its checkpoint", file=sys.stderr)
            raise typer.Exit(130) from None

    return command


def main() -> None:
    # Our matrices are small: a threaded BLAS only spins against XLA's threads and other workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from neuralcert_discover import api

    app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None)
    app.callback()(_options)
    first = sys.argv[1:2]
    names = [name for name in first if name in api.__all__] or api.__all__
    for name in [] if first == ["--version"] else names:
        app.command(name)(_as_command(getattr(api, name)))
    app(prog_name="neuralcert-discover")
