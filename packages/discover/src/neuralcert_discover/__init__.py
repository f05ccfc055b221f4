"""Numerical search for extremal constructions. Nothing here is trusted: certify what it finds.

The commands are plain functions in `neuralcert_discover.api`.
"""

from neuralcert_discover.errors import InputError, SearchError

__version__ = "0.1.0"
__all__ = ["InputError", "SearchError", "__version__"]
