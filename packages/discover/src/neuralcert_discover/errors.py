"""The two failures that reach a user as one line."""


class InputError(ValueError):
    """A setting or a file cannot be used. The command exits with 2."""


class SearchError(RuntimeError):
    """A search found nothing that passes its checks. The command exits with 1."""
