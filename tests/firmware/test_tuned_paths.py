"""The tuned paths, on emulated processors, against their plain twins on the host."""

import ctypes
from pathlib import Path

import pytest

from edgehar_export.compilers import cortex_m_compiler, host_compiler
from edgehar_export.firmware import HARNESS, RUNTIME
from edgehar_hil.emulation.image import Image
from edgehar_hil.targets.cortex_m import CortexM
from tests.tools import need

EXERCISES = (
    "sums",
    "dot_products",
    "roots",
    "scalars",
    "pooling_errors",
    "resampling",
    "block_resampling",
)
KERNELS = [
    RUNTIME / f"ehar_{name}.c"
    for name in ("dot", "fixed", "lowpass", "pooling", "resampler", "sums")
]
SOURCES = ["-I", RUNTIME, Path(__file__).with_name("kernels.c"), *KERNELS]


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    path = tmp_path_factory.mktemp("kernels") / "plain.so"
    library = ctypes.CDLL(str(host_compiler().build(path, ["-shared", "-fPIC", *SOURCES])))
    return {name: library[name]() % 2**32 for name in EXERCISES}


def test_a_growing_segment_has_the_features_of_one_pooled_afresh(plain):
    assert plain["pooling_errors"] == 0


def test_resampling_by_blocks_changes_no_sample(plain):
    assert plain["block_resampling"] == plain["resampling"]


@pytest.mark.parametrize("cpu", ["cortex-m0", "cortex-m4"])
@pytest.mark.parametrize(("family", "level"), [("zig", "-Os"), ("gcc", "-O0"), ("gcc", "-O2")])
def test_the_bits_are_the_same(plain, tmp_path, cpu, family, level):
    if family == "gcc":
        need("arm-none-eabi-gcc")
    link = ("-T", HARNESS / "replay_cortex_m.ld", "-Wl,-e,sums")
    program = cortex_m_compiler(cpu, family).build(tmp_path / "kernels", [level, *SOURCES, *link])
    processor = CortexM(cpu, Image.read(program), None, tmp_path)
    assert {name: processor._call(name) for name in EXERCISES} == plain
