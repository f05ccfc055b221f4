"""The convolution evaluator's options."""

from typing import Annotated

from typer import Option

Grid = Annotated[
    int | None, Option("--grid", help="Nodes of the convolution grid; the error falls as 1/N².")
]
Memory = Annotated[
    int | None, Option("--memory", help="Megabytes for the convolution's work arrays; default 256.")
]
