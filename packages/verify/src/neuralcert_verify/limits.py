"""Caps on what a stranger's file may cost. They can stop a check, but never make it pass."""

from dataclasses import dataclass

from .outcome import Invalid


@dataclass(frozen=True)
class Limits:
    size: int = 32_000_000  # bytes in a file, after gzip
    values: int = 2_000_000  # commas, colons and brackets in JSON, or words in a text file
    nesting: int = 32  # depth of lists and objects
    digits: int = 20_000  # characters in one number
    exponent: int = 2_000  # absolute value of a decimal exponent
    dimension: int = 1_000  # channels, rates, degree and the like
    work: float = 1_200  # CPU seconds, estimated and never timed; a ladder's rungs share them
    memory: int = 4_000  # megabytes, estimated likewise

    def require(self, name: str, amount: float, what: str) -> None:
        """Refuse `what` if its `amount` is past the limit called `name`."""
        limit = getattr(self, name)
        if not amount <= limit:
            raise Invalid(
                f"{what}: past the {name} limit of {limit:.10g}; raise it with --limit {name}=N"
            )
