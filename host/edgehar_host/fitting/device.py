"""The device on which JAX trains."""

import os
from unittest.mock import patch

import jax


def single_core() -> jax.Device:
    """The CPU, with one thread, unless the caller's own program has already started JAX.

    XLA splits sums among its threads, so their count would change a model's last bits, which
    training then magnifies. Separate trainings run side by side instead.
    """
    with patch.dict(os.environ, PJRT_NPROC="1"):  # read once, when JAX starts
        return jax.devices("cpu")[0]
