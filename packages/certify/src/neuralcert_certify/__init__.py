"""Turn NeuralCert candidates into certificates. The commands are the functions of `api`."""

from neuralcert_certify.errors import CertificationError, InputError

__all__ = ["CertificationError", "InputError"]
