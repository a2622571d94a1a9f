import io
import struct
import subprocess
from dataclasses import replace

import pytest
from elftools.elf.elffile import ELFFile

from edgehar import InputError
from edgehar_export import boards
from edgehar_export.boards import XIAO_SENSE
from edgehar_export.boards.formats import decode, encode
from edgehar_export.boards.leds import FONT, letters
from edgehar_export.boards.wearable import wearable_files
from edgehar_export.compilers import WARNINGS
from edgehar_export.firmware import FIRMWARE, files_in
from tests import synthetic
from tests.released.fields import assert_keeps_fields
from tests.tools import ROOT, need
from tests.wearables import Bench, boot, built


def test_build_needs_no_tool_but_pips_and_the_image_names_its_classes(
    cli, saved, awkward, tmp_path, monkeypatch
):
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("CC", raising=False)
    result = cli("build", saved(awkward), "--board", "microbit-v2", "-o", tmp_path, "--json").json
    assert_keeps_fields("build", result)
    content = decode(boards.MICROBIT_V2, (tmp_path / "microbit-v2.hex").read_bytes(), "")
    assert (result["flash_bytes"], result["flash_limit"]) == (len(content), 512 * 1024)
    assert 4000 < result["ram_bytes"] < result["ram_limit"] == 128 * 1024
    board = boot("microbit-v2", content, synthetic.recording().samples, tmp_path)
    assert Bench(board).client.handshake().classes == awkward.classes


def test_the_hex_is_what_objcopy_makes_of_the_elf(wmarm, tmp_path):
    wearable = built(wmarm, "microbit-v2")
    (tmp_path / "w.hex").write_bytes(wearable.image)
    (tmp_path / "w.elf").write_bytes(wearable.elf)
    for source in (["-I", "ihex", "w.hex"], ["w.elf"]):
        command = [need("arm-none-eabi-objcopy"), "-O", "binary", *source, "w.bin"]
        subprocess.run(command, cwd=tmp_path, check=True)
        assert (tmp_path / "w.bin").read_bytes() == wearable.content


@pytest.mark.parametrize(("board", "architecture"), [("microbit-v2", 13), ("qemu", 12)])
def test_only_qemu_gets_a_cortex_m0_build(cli, saved, window, tmp_path, board, architecture):
    """The ABI's numbers: 13 is ARMv7E-M, and 12 is ARMv6S-M."""
    result = cli("build", saved(window), "--board", board, "-o", tmp_path, "--json").json
    assert result["image"] == str(tmp_path / f"{board}.hex")
    elf = ELFFile(io.BytesIO((tmp_path / f"{board}.elf").read_bytes()))
    (vendor,) = elf.get_section_by_name(".ARM.attributes").iter_subsections()
    (tag,) = next(vendor.iter_subsubsections()).iter_attributes("TAG_CPU_ARCH")
    assert tag.value == architecture


def test_nothing_of_the_xiaos_lies_outside_the_applications_flash(wmarm):
    wearable = built(wmarm, "xiao-sense")
    image, total = wearable.image, -(-len(wearable.content) // 256)
    assert len(image) == 512 * total
    for number in range(total):
        block = image[512 * number : 512 * (number + 1)]
        assert block[:8] + block[-4:] == b"UF2\nWQ]\x9e0o\xb1\n"
        address = 0x27000 + 256 * number
        assert struct.unpack("<6I", block[8:32]) == (
            0x2000,
            address,
            256,
            number,
            total,
            0xADA52840,
        )
    for segment in ELFFile(io.BytesIO(wearable.elf)).iter_segments("PT_LOAD"):
        assert 0x27000 <= segment["p_paddr"] < 0xEA000
    encode(XIAO_SENSE, bytes(0xEA000 - 0x27000))
    with pytest.raises(InputError, match="0xea000"):
        encode(XIAO_SENSE, bytes(0xEA000 - 0x27000 + 1))


@pytest.mark.parametrize(
    ("smaller", "words"), [({"flash": range(8000)}, "flash"), ({"ram_bytes": 4000}, "RAM")]
)
def test_a_model_that_does_not_fit_is_refused(
    cli, saved, wmarm, tmp_path, monkeypatch, smaller, words
):
    (elf := tmp_path / "built.elf").write_bytes(built(wmarm, "microbit-v2").elf)
    monkeypatch.setattr("edgehar_export.boards.wearable.library_files", lambda _: {})
    monkeypatch.setattr("edgehar_export.boards.wearable.build", lambda *_: elf)
    monkeypatch.setitem(boards.BOARDS, "microbit-v2", replace(boards.MICROBIT_V2, **smaller))
    outcome = cli("build", saved(wmarm), "--board", "microbit-v2", "-o", tmp_path / "out", "-q")
    outcome.assert_refused(f"bytes of {words}", ",000; train a smaller")
    assert not (tmp_path / "out").exists()


def test_bad_requests_are_refused(cli, saved, six_axes):
    command = ("build", saved(six_axes), "--board")
    cli(*command, "microbit-v2").assert_refused("gyroscope", "--channels acc", "xiao-sense")
    cli(*command, "uno").assert_refused("xiao-sense", "arduino")
    cli(*command, "xiao-sense", "--axes", "x,x,z").assert_refused("axis map")


def test_every_class_gets_a_letter_of_its_own():
    assert letters(["walking", "walking up", "éa", "歩く", "2"]) == ["W", "U", "E", "A", "2"]
    assert len({tuple(FONT[letter]) for letter in letters(["same"] * 33)}) == 33


def test_gcc_has_no_warning_in_any_board_or_in_the_manuals(six_axes, tmp_path):
    files = wearable_files(six_axes, XIAO_SENSE, None) | files_in(FIRMWARE / "boards")
    page = (ROOT / "docs/boards.md").read_bytes()
    files["my_badge.c"] = page.split(b"```c")[1].split(b"```")[0]
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    flags = [*WARNINGS, "-Wshadow", "-Werror", "-ffreestanding", "-mcpu=cortex-m4", "-fsyntax-only"]
    subprocess.run([need("arm-none-eabi-gcc"), *flags, *tmp_path.glob("*.c")], check=True)
