"""Each helper against exact arithmetic, over the range that its comment promises."""

import ctypes
import math

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from edgehar_export.c import fixed
from edgehar_export.c.classifiers import quantise_layer
from edgehar_export.compilers import host_compiler
from edgehar_export.firmware import RUNTIME

INLINES = """
#include "edgehar.h"
#include "ehar_layers.h"
int mean(int32_t sum, uint8_t count) { return ehar_mean(sum, count, ehar_reciprocal(count)); }
int saturate(int32_t x) { return ehar_saturate(x); }
void dot(const void *rows, uint16_t count, const int16_t *inputs, int16_t *sums)
{
    ehar_dot(&(ehar_layer){rows, count, 4}, inputs, sums);
}
"""


@pytest.fixture(scope="module")
def c(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fixed")
    (folder / "inlines.c").write_text(INLINES)
    sources = [folder / "inlines.c", RUNTIME / "ehar_fixed.c", RUNTIME / "ehar_dot.c"]
    path = host_compiler().build(folder / "fixed.so", ["-shared", "-fPIC", "-I", RUNTIME, *sources])
    library = ctypes.CDLL(str(path))
    library.ehar_sqrt.restype = ctypes.c_uint16
    return library


@given(st.integers(0, 3 * 2**30))
@example(3 * 2**30)
def test_sqrt(c, x):
    assert c.ehar_sqrt(ctypes.c_uint32(x)) == round(math.sqrt(x))


@given(st.integers(1, 2**31))
@example(2**31)
def test_log2(c, x):
    assert abs(c.ehar_log2(ctypes.c_uint32(x)) - 1024 * math.log2(x)) < 1
    assert c.ehar_log2(ctypes.c_uint32(x)) == fixed.log2(x)


def test_the_generator_knows_the_logarithm_of_every_noise_floor(c):
    assert all(c.ehar_log2(x) == fixed.log2(x) for x in range(1, 2049))


def test_exp2(c):
    for x in [*range(5000), 2**32 - 1]:
        assert abs(c.ehar_exp2_negative(ctypes.c_uint32(x)) - 16384 * 2 ** (-x / 256)) < 6


def test_mean_is_near_and_never_wraps(c):
    rng = np.random.default_rng(0)
    for count in range(1, 129):
        low, high = -32768 * count, 32767 * count
        for total in [low, low + 1, high - 1, high, *rng.integers(low, high, 100).tolist()]:
            assert abs(c.mean(total, count) - total / count) < 1


@given(st.integers(-(2**31), 2**31 - 1))
def test_saturate(c, x):
    assert c.saturate(x) == np.clip(x, -32768, 32767)


@given(st.data(), st.sampled_from([4, 48, 256]))
def test_dot_takes_weights_in_the_generators_order(c, data, count):
    weights = data.draw(arrays(np.int64, (count, 4), elements=st.integers(-127, 127)))
    weights[0] = 127  # so that the generator scales by 1
    inputs = data.draw(arrays(np.int16, count))
    packed, _, _ = quantise_layer(weights.astype(float), np.zeros(4))
    bias = data.draw(arrays(np.int32, 4, elements=st.integers(-(2**30), 2**30 - 1)))
    shifts = data.draw(arrays(np.uint8, 4, elements=st.integers(0, 18)))
    sums = (ctypes.c_int32 * 4)()
    rows = bias.tobytes() + packed.astype(np.int8).tobytes() + shifts.tobytes()
    c.dot(rows, count, inputs.tobytes(), sums)
    assert list(sums) == ((inputs @ weights + bias) >> shifts).tolist()
