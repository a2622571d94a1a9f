import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from edgehar import InputError, predict
from edgehar.classifiers.forest import Forest
from edgehar_export import export_c
from edgehar_export.c.folder import build, source_files
from edgehar_export.c.source import identifiers
from edgehar_export.compilers import host_compiler
from edgehar_export.firmware import HARNESS
from tests import synthetic
from tests.tools import need

STRICT = ["-std=c99", "-Wall", "-Wextra", "-Wconversion", "-Wpedantic", "-Werror"]


def compile_program(folder, main):
    sources = [*folder.glob("ehar_*.c"), *folder.glob("activity_*.c"), folder / main]
    return subprocess.run(
        ["cc", *STRICT, *sources, "-o", folder / "program"], capture_output=True, text=True
    )


def test_the_folder_builds_with_cmake_and_its_example_prints_labels_as_they_are(
    cli, saved, awkward, tmp_path
):
    folder = tmp_path / "a folder"
    assert cli("export", saved(awkward), "-o", folder, "--format", "c").status == 0
    flags = f"-DCMAKE_C_FLAGS={' '.join(STRICT)}"
    for command in (
        [need("cmake"), "-B", "build", flags],
        ["cmake", "--build", "build"],
        ["build/selftest"],
    ):
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    recording = synthetic.recording(9)
    lines = "".join(f"{x},{y},{z}\n" for x, y, z in recording.samples)
    printed = subprocess.check_output([folder / "build/example"], input=lines, encoding="utf-8")
    assert printed.startswith(predict(awkward, recording)[0].activity + " since 0.0 s")
    assert all(f"{name} since" in printed for name in awkward.classes)


def test_the_self_test_notices_one_changed_weight(wmarm, tmp_path):
    export_c(wmarm, tmp_path)
    assert compile_program(tmp_path, "selftest.c").stderr == ""
    assert subprocess.run([tmp_path / "program"]).returncode == 0
    tables = tmp_path / "activity_model.c"
    first_weight = re.compile(
        r"(layer\d\[\d+\] = \{\s+\{\s+\{.*\},\s+\{)(-?\d+)"
    )  # after the biases
    tables.write_text(first_weight.sub(lambda m: m[1] + str(int(m[2]) ^ 16), tables.read_text()))
    compile_program(tmp_path, "selftest.c")
    assert subprocess.run([tmp_path / "program"]).returncode == 1


def test_the_tables_refuse_another_runtime(window, tmp_path):
    export_c(window, tmp_path)
    header = tmp_path / "edgehar.h"
    header.write_text(re.sub(r"RUNTIME_VERSION \d+", "RUNTIME_VERSION 999", header.read_text()))
    assert "export the model again" in compile_program(tmp_path, "selftest.c").stderr


def test_class_names_become_distinct_identifiers():
    names = ["Go up", "go-up", "é", "歩く", "3", "GO_UP_1"]
    assert identifiers(names) == ["GO_UP", "GO_UP_1", "E", "3", "3_4", "GO_UP_1_5"]


def test_a_model_past_a_limit_is_refused_with_the_limit_named(cli, saved, window, tmp_path):
    splits = 40_000
    huge = Forest(
        roots=np.array([0]),
        feature=np.zeros(splits, int),
        threshold=np.zeros(splits),
        children=np.full((splits, 2), -1),
        leaves=np.full((1, 4), 0.25),
    )
    model = replace(window, method=replace(window.method, classifier=huge))
    cli("export", saved(model), "-o", tmp_path / "c").assert_refused("splits is 40000", "32767")
    assert not (tmp_path / "c").exists()


def test_a_weight_too_large_for_int8_is_refused_not_wrapped(wmarm, tmp_path):
    (network,) = wmarm.method.classifiers
    wild = replace(network, weights=(network.weights[0] * 1e4, network.weights[1]))
    with pytest.raises(InputError, match="limit is 12"):
        export_c(replace(wmarm, method=replace(wmarm.method, classifiers=(wild,))), tmp_path)


def test_a_missing_compiler_is_named(cli, saved, window, tmp_path, monkeypatch):
    monkeypatch.setenv("CC", "no-such-cc")
    cli("export", saved(window), "-o", tmp_path / "c").assert_refused("no-such-cc")
    assert not (tmp_path / "c").exists()


def test_tables_that_disagree_with_a_kernels_layout_do_not_compile(wmarm, tmp_path):
    files = source_files(wmarm)
    harness = HARNESS / "record_answers.c"
    assert build(files, tmp_path, host_compiler(), harness).exists()
    files["ehar_tables.h"] = files["ehar_tables.h"].replace(b"(classes) + 1", b"(classes) + 2")
    with pytest.raises(InputError, match="negative"):
        build(files, tmp_path, host_compiler(), harness)


TWO_MODELS = """
#include "activity_model.h"
#include "left_wrist_model.h"

int main(void)
{
    static int16_t one[ACTIVITY_WORKSPACE_WORDS], other[LEFT_WRIST_WORKSPACE_WORDS];
    ehar_state first, second;

    return ehar_init(&first, &activity_model, one, ACTIVITY_WORKSPACE_WORDS) ||
           ehar_init(&second, &left_wrist_model, other, LEFT_WRIST_WORKSPACE_WORDS) ||
           ehar_selftest(&first, &activity_known_answers) ||
           ehar_selftest(&second, &left_wrist_known_answers) ||
           activity_model.id == left_wrist_model.id;
}
"""


def test_two_named_models_share_a_firmware_and_one_runtime(cli, saved, wmarm, window, tmp_path):
    export_c(wmarm, tmp_path / "a")
    assert cli("export", saved(window), "-o", tmp_path / "b", "--name", "left_wrist").status == 0
    assert not list(tmp_path.glob("b/activity*"))
    assert "activity_" not in (tmp_path / "b/example.c").read_text()
    shutil.copytree(tmp_path / "a", tmp_path / "same")
    shutil.copytree(tmp_path / "b", tmp_path / "older")
    listing = tmp_path / "older/edgehar.cmake"
    listing.write_text(listing.read_text().replace("sha256:", "sha256:0"))
    (tmp_path / "main.c").write_text(TWO_MODELS)
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.13)\nproject(app C)\n"
        "add_subdirectory(a)\nadd_subdirectory(${SECOND})\n"
        "add_executable(app main.c)\ntarget_link_libraries(app edgehar)\n"
    )

    def run(*command):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        return done.returncode, " ".join(done.stderr.split())

    assert "another --name" in run(need("cmake"), "-B", "build", "-DSECOND=same")[1]
    assert "different versions" in run("cmake", "-B", "build", "-DSECOND=older")[1]
    assert run("cmake", "-B", "build", "-DSECOND=b") == (0, "")
    assert run("cmake", "--build", "build") == run("build/app") == (0, "")
    assert len(list(tmp_path.glob("build/**/ehar_stream.c.o"))) == 1


def test_a_header_does_not_link_with_another_models_tables(wmarm, window, tmp_path):
    export_c(wmarm, ours := tmp_path / "ours")
    export_c(window, theirs := tmp_path / "theirs")
    assert "undefined reference" in compile_program(ours, theirs / "selftest.c").stderr
    (both := tmp_path / "both.c").write_text(
        '#include "ours/activity_model.h"\n#include "theirs/activity_model.h"\n'
    )
    done = subprocess.run(["cc", "-fsyntax-only", both], capture_output=True, text=True)
    assert "another --name" in done.stderr


@pytest.mark.parametrize("name", ["", "2nd", "Wrist", "a-b", "../a", "a__b", "ehar", "é", "a" * 41])
def test_a_name_that_c_cannot_take_is_refused(cli, saved, window, tmp_path, name):
    cli("export", saved(window), "-o", tmp_path / "c", "--name", name).assert_refused("name")
    assert not (tmp_path / "c").exists()


def test_exporting_again_sets_an_older_runtimes_files_aside(window, tmp_path):
    export_c(window, tmp_path)
    for name in ("ehar_gone.c", "ehar_gone.c.old", "mine.c"):
        (tmp_path / name).write_text(name)
    export_c(window, tmp_path)
    kept = {path.name: path.read_text() for path in tmp_path.glob("ehar_gone*")}
    assert kept == {"ehar_gone.c.old": "ehar_gone.c.old", "ehar_gone.c.old1": "ehar_gone.c"}
    assert (tmp_path / "mine.c").exists()
