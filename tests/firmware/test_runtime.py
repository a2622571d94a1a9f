import re
import subprocess
from pathlib import Path

import pytest

from edgehar import load_model
from edgehar_export.c.folder import build, library_files
from edgehar_export.compilers import WARNINGS, Compiler
from edgehar_export.firmware import RUNTIME
from edgehar_host import RecurrentRecipe, WindowRecipe, WmarmRecipe, train
from tests import synthetic
from tests.released.surface import HERE
from tests.tools import need

SANITISED = Compiler(
    "cc", ("cc", "-Werror", "-O1", "-g", "-fsanitize=address,undefined", "-fno-sanitize-recover")
)
EXTREMES = {
    "shortest frames": (RecurrentRecipe(size="large", reject=0.1), 10),
    "slowest": (WmarmRecipe(window=16, classifier="forest"), 10),
    "fastest": (WindowRecipe(window=20, classifier="network"), 200),
}


@pytest.mark.parametrize(
    "name", ["recurrent", "stored_multiscale", "wmarm", "six_axes", "window", *EXTREMES]
)
def test_full_scale_stillness_and_wrap_around_under_sanitisers(request, tmp_path, name):
    if name in EXTREMES:
        recipe, rate = EXTREMES[name]
        model = train(
            synthetic.people(1, rate=rate, seconds=21, gyro=name == "shortest frames"),
            recipe,
            rate=rate,
            validate=False,
        )
    else:
        model = request.getfixturevalue(name)
    assert_survives_stress(model, tmp_path)


def assert_survives_stress(model, tmp_path):
    stress = Path(__file__).with_name("stress.c")
    program = build(library_files(model), tmp_path, SANITISED, "-DEHAR_ENABLE_ASSERTS", stress)
    done = subprocess.run(
        [program], capture_output=True, text=True, env={"ASAN_OPTIONS": "detect_leaks=0"}
    )
    assert (done.returncode, done.stderr) == (0, "")


@pytest.fixture(scope="module")
def sources():
    return library_files(load_model(HERE / "models" / "recurrent.ehar"))


def test_assertions_name_a_users_mistakes(sources, tmp_path):
    asserting = Compiler("cc", ("cc", "-Werror", "-DEHAR_ENABLE_ASSERTS"))
    program = build(sources, tmp_path, asserting, Path(__file__).with_name("misuse.c"))
    assert subprocess.run([program, "none"]).returncode == 0
    for mistake, words in {
        "no decision": "decision != NULL",
        "no pop": "ehar_resampler_is_ready",
        "one map": "better != now",
        "spoilt state": "slot < state->workspace + length",
        "spoilt workspace": "answer < method->output.outputs",
    }.items():
        done = subprocess.run([program, mistake], capture_output=True, text=True, cwd=tmp_path)
        assert words in done.stderr, mistake


def test_the_map_names_every_file_and_says_where_the_assembly_is():
    the_map = (RUNTIME / "edgehar.h").read_text().partition("/* A map of the runtime")[2]
    files = list(RUNTIME.glob("ehar_*"))
    assert set(re.findall(r"(\w+)\.[ch]\b", the_map)) == {
        file.stem.removeprefix("ehar_") for file in files
    }
    assembly = {file.stem for file in files if "__asm__" in file.read_text()}
    assert assembly == {"ehar_arm_dsp", "ehar_arm_thumb1"}


@pytest.mark.parametrize(
    ("tool", "cpu", "level"),
    [
        *(
            ("arm-none-eabi-gcc", "-mcpu=cortex-m0", level)
            for level in ("-O0", "-Og", "-O1", "-Os", "-O2", "-O3")
        ),
        *(("arm-none-eabi-gcc", "-mcpu=cortex-m4", level) for level in ("-O0", "-Os", "-O2")),
        ("avr-gcc", "-mmcu=atmega2560", "-Os"),  # int has 16 bits
    ],
)
def test_no_warning_libc_float_or_global_state(sources, tmp_path, tool, cpu, level):
    """Without -ffreestanding, as in most projects, where gcc may turn loops into memset."""
    for name, content in sources.items():
        (tmp_path / name).write_bytes(content)
    flags = [cpu, level, *WARNINGS, "-Werror", "-Wshadow", "-nostdlib", "-r"]
    subprocess.run(
        [need(tool), *flags, *tmp_path.glob("*.c"), "-o", tmp_path / "all.o"], check=True
    )
    listed = subprocess.check_output([tool.replace("gcc", "nm"), tmp_path / "all.o"], text=True)
    symbols = [line.split()[-2:] for line in listed.splitlines()]
    assert ["T", "ehar_push"] in symbols
    writable = "bBC" if tool == "avr-gcc" else "bBCdD"  # AVR copies even constants to RAM
    assert not [name for kind, name in symbols if kind in writable]
    integer_helpers = ("div", "mul", "__do_copy_data", "__gnu_thumb1_case", "__tablejump")
    for name in (name for kind, name in symbols if kind == "U"):
        assert any(part in name for part in integer_helpers), name
        assert not name.startswith(("__aeabi_f", "__aeabi_d", "__aeabi_l")), name
        assert "sf" not in name, name
