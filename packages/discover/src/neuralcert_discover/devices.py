"""JAX set-up. Import this before any other use of JAX: every search needs float64."""

import jax

from neuralcert_discover.errors import InputError

jax.config.update("jax_enable_x64", True)


def use_device(name: str | None) -> jax.Device:
    """Make `cpu`, `cuda` or `cuda:1` the default device. None keeps JAX's own choice."""
    if name is None:
        return jax.local_devices()[0]
    platform, _, number = name.partition(":")
    if platform not in ("cpu", "gpu", "cuda", "rocm") or not (number or "0").isdecimal():
        raise InputError(f"device: {name!r} is not cpu, gpu, cuda or rocm, with an optional :N")
    try:
        present = jax.local_devices(backend=platform)
    except RuntimeError:
        raise InputError(
            f"device: JAX finds no {platform} device here; for NVIDIA GPUs install this "
            "package's cuda extra and check the driver, or pass --device cpu"
        ) from None
    index = int(number or 0)
    if index >= len(present):
        raise InputError(f"device: {name} does not exist; {platform} has {len(present)} device(s)")
    jax.config.update("jax_default_device", present[index])
    return present[index]
