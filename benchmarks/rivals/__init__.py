"""Whole pipelines around emlearn and micromlgen, and the search for the best of them."""

import numpy as np

with np.errstate():  # importing emlearn would otherwise make numpy raise on every underflow
    import emlearn  # noqa: F401
