"""The tests' own cache of object files must never hide a change."""

import subprocess

from edgehar_export.c.folder import build
from edgehar_export.compilers import host_compiler


def test_a_changed_source_header_or_flag_is_compiled_again(tmp_path):
    files = {
        "main.c": b"int value(void);\nint main(void) { return value(); }\n",
        "value.c": b'#include "outer.h"\nint value(void) { return 1 + INNER + FLAG; }\n',
        "outer.h": b'#include "inner.h"\n',
        "inner.h": b"#define INNER 10\n",
    }

    def result(flag, changes):
        program = build(files | changes, tmp_path, host_compiler(), f"-DFLAG={flag}")
        return subprocess.run([program]).returncode

    assert result(0, {}) == 11
    assert result(100, {}) == 111
    assert result(0, {"inner.h": b"#define INNER 20\n"}) == 21
    assert result(0, {"value.c": files["value.c"].replace(b"1 +", b"2 +")}) == 12
