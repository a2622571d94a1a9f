"""What the C runtime's work costs, by processor and compiler, on the stored sample models."""

from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.common import publish, publish_csv
from edgehar import Model, load_model, read_recordings
from edgehar_export.c.folder import build, source_files
from edgehar_export.compilers import cortex_m_compiler
from edgehar_export.firmware import HARNESS
from edgehar_hil.emulation.image import Image
from edgehar_hil.targets import Cost
from edgehar_hil.targets.cortex_m import CortexM

PAGE = "runtime.md"
SAMPLES = Path(__file__).parents[1] / "tests" / "released"
MODELS = {
    "recurrent-rhythm": "The default, with `--reject`",
    "window": "A window's statistics, and a forest",
    "mdse": "MDSE",
    "wmarm": "WMARM",
    "wmarm-paper": "WMARM on Fourier features",
}
SINGLY = HARNESS / "replay_cortex_m.c"
IN_BLOCKS = Path(__file__).parent / "meters" / "replay_blocks.c"
REPEATS = 10  # of the trace, so that the cheap decisions before a window is full hardly count
BUSIEST = 12


def measure(model: Model, cpu: str, family: str, harness: Path, *flags: str) -> Cost:
    (trace,) = read_recordings(SAMPLES / "trace.csv")
    link = ("-T", HARNESS / "replay_cortex_m.ld", "-Wl,-e,replay_start")
    with TemporaryDirectory() as folder:
        compiler, scratch = cortex_m_compiler(cpu, family), Path(folder)
        program = build(source_files(model), scratch, compiler, harness, *link, *flags)
        processor = CortexM(cpu, Image.read(program), model, scratch)
        processor.play(np.tile(trace.columns(model.channels), (REPEATS, 1)))
        return processor.cost()


def main() -> None:
    rows = []
    for name, title in MODELS.items():
        model = load_model(SAMPLES / "models" / f"{name}.ehar")
        usual = measure(model, "cortex-m4", "zig", SINGLY)
        others = (
            measure(model, "cortex-m4", "zig", IN_BLOCKS),
            measure(model, "cortex-m4", "gcc", SINGLY),
            measure(model, "cortex-m4", "zig", SINGLY, "-DEHAR_PLAIN_C"),
            measure(model, "cortex-m0", "zig", SINGLY),
        )
        decisions = len(usual.instructions)
        cycles = (usual.estimated_cycles or 0) / decisions
        figures = (fmean(usual.instructions), cycles, *(fmean(c.instructions) for c in others))
        rows.append((title, *(f"{figure:,.0f}" for figure in figures)))
        if name == "recurrent-rhythm":
            busiest = list(usual.instructions_by_function.items())[:BUSIEST]
            shares = [(f"`{function}`", f"{work / decisions:,.0f}") for function, work in busiest]
            publish_csv("runtime-functions.csv", ("Function", "Instructions per decision"), shares)
    header = (
        "Model",
        "M4",
        "M4 cycles, estimated",
        "M4, in blocks",
        "M4, gcc",
        "M4, plain C",
        "M0",
    )
    publish(PAGE, "work", header, rows)


if __name__ == "__main__":
    main()
