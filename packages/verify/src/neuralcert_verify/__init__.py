"""Check NeuralCert certificates, trusting nothing in them."""

from .api import verify
from .outcome import Outcome

__all__ = ["Outcome", "verify"]
__version__ = "0.1.0"
