"""The two ways in which a command fails. Each message is one line for the user."""


class InputError(ValueError):
    """A file or an argument cannot be used (exit status 2)."""


class CertificationError(RuntimeError):
    """The input was understood, but no claim could be proved from it (exit status 1)."""
