"""The hierarchical method on four sets of real changes, and on spliced transport recordings."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import ruptures

from benchmarks.common import points, publish, publish_csv
from benchmarks.trials.sets import SETS, DataSet
from edgehar import Labels, Model, Recording, save_model, segments
from edgehar.arrays import Floats
from edgehar.channels import ACCELEROMETER, FULL_SCALE
from edgehar.methods import Change
from edgehar.methods.hierarchical.lite import LiteNetwork
from edgehar.methods.hierarchical.method import Hierarchical
from edgehar.prediction import Tracker, predict_stretch
from edgehar.recordings.recording import as_stretches
from edgehar.recordings.resampler import resample
from edgehar_host.data.dataset import Dataset, Stream
from edgehar_host.data.splicing import Splicer
from edgehar_host.evaluation.alignment import Alignment, sample_codes
from edgehar_host.methods.hierarchical.arbitration import aligned, searched
from edgehar_host.methods.hierarchical.recipe import HierarchicalRecipe

PAGE = "papers.md"
WITH_REAL_CHANGES = ("terrain", "getup", "hapt", "hasc")
VEHICLES = ("bike", "road", "train")
TRANSPORT_RATE = 100
PELT_FRAME = 0.5  # seconds
PENALTIES = tuple(np.geomspace(10, 3000, 15).tolist())
TIMED_SAMPLES = 15_000  # of a recording
MOST_REPORTED = 1.5  # for each true change
SCORES = ("F1, all", "F1, changes", "Median error, s", "Within 1 s", "Reported per true")
FINDERS = ("Hierarchical", "The default method", "The papers' search", "Fixed windows")


@dataclass(frozen=True)
class Split:
    data: DataSet
    test: list[Recording]
    tuning: list[Recording]  # for PELT: the training data, with changes


def splits() -> list[Split]:
    transport = SETS["transport"]
    return [
        *(Split(SETS[key], SETS[key].test, SETS[key].training) for key in WITH_REAL_CHANGES),
        Split(transport, spliced(transport.test), spliced(transport.training)),
    ]


def spliced(recordings: Sequence[Recording]) -> list[Recording]:
    """Eight journeys of 20 minutes, each of six or more legs."""
    classes = tuple(sorted({name for r in recordings if r.labels for name in r.labels.present()}))
    data = Dataset.of(recordings, classes, TRANSPORT_RATE, ACCELEROMETER)
    minute = 60 * TRANSPORT_RATE
    splicer = Splicer([replace(b, group="") for b in data.bouts], 20 * minute, 2 * minute, seed=0)
    clock = np.arange(20 * minute) / TRANSPORT_RATE
    return [
        Recording(clock, shares * FULL_SCALE["ax"], labels=Labels(classes, codes))
        for shares, codes in zip(*splicer.windows([5] * 8), strict=True)
    ]


def method_of(model: Model) -> Hierarchical:
    assert isinstance(model.method, Hierarchical)
    return model.method


def varied(model: Model, **changes: Any) -> Model:
    return replace(model, method=replace(method_of(model), **changes))


def dataset(model: Model, recordings: Sequence[Recording]) -> Dataset:
    return Dataset.of(recordings, model.classes, model.rate, model.channels)


def papers_search(model: Model, test: Sequence[Recording]) -> Alignment:
    method, streams = method_of(model), dataset(model, test).streams
    return Alignment.joined(
        [aligned(method, searched(method, model.channels, s).final, s) for s in streams]
    )


def fixed_windows(model: Model, test: Sequence[Recording]) -> Alignment:
    """The coarse classifier's label, for every sample of its window."""
    method = replace(method_of(model), search="windows")

    def of(stream: Stream) -> Alignment:
        coarse = searched(method, model.channels, stream).classifiers[0]
        starts = np.arange(0, len(stream.codes), coarse.length)
        labels = coarse.probabilities(np.minimum(starts, len(stream.codes) - coarse.length))
        return aligned(method, [*map(Change, starts.tolist(), labels.argmax(axis=1))], stream)

    return Alignment.joined([of(stream) for stream in dataset(model, test).streams])


def pelt(model: Model, split: Split) -> Alignment:
    """With the penalty that finds most changes within 1 s in training, within `MOST_REPORTED`."""
    size = round(PELT_FRAME * model.rate)

    def described(stream: Stream) -> Floats:
        frames = stream.samples[: len(stream.codes) // size * size]
        frames = frames.reshape(-1, size, len(model.channels))
        return np.hstack([frames.mean(axis=1), np.log(frames.std(axis=1) + 2.5e-4)])

    tuning = dataset(model, split.tuning).streams
    scale = np.concatenate([described(stream) for stream in tuning]).std(axis=0)

    def found(streams: Sequence[Stream], penalty: float) -> Alignment:
        parts = []
        for stream in streams:
            detector = ruptures.KernelCPD("linear", min_size=2).fit(described(stream) / scale)
            starts = [0, *detector.predict(pen=penalty)[:-1]]
            changes = [Change(frame * size, number) for number, frame in enumerate(starts)]
            parts.append(aligned(method_of(model), changes, stream))
        return Alignment.joined(parts)

    def merit(penalty: float) -> tuple[bool, float]:
        trial = found(tuning, penalty)
        return trial.reported <= MOST_REPORTED * len(trial.errors), float(
            np.mean(trial.errors <= 1)
        )

    return found(dataset(model, split.test).streams, max(PENALTIES, key=merit))


def f1s(found: Alignment) -> list[str]:
    return [points(found.f1()), points(found.f1(at_changes=True))]


def timing(found: Alignment) -> list[str]:
    error, near = np.median(found.errors), float(np.mean(found.errors <= 1))
    return [f"{error:.2f}", points(near), f"{found.reported / len(found.errors):.2f}"]


def segmented(model: Model, test: Sequence[Recording], window: float) -> Alignment:
    """What `predict --segments` gives."""
    parts = []
    for stretch in as_stretches(test):
        answer = sample_codes(
            stretch.time, segments(predict_stretch(model, stretch)), model.classes
        )
        parts.append(Alignment.of(stretch.time, stretch.codes_in(model.classes), answer, window))
    return Alignment.joined(parts)


def segment_rows(split: Split, model: Model) -> list[list[object]]:
    window, title = model.method.window_samples / model.rate, split.data.title
    found = (
        segmented(model, split.test, window),
        segmented(split.data.model("default"), split.test, window),
        papers_search(model, split.test),
        fixed_windows(model, split.test),
    )
    rows: list[list[object]] = [
        [title, len(each.errors), name, *f1s(each), *timing(each)]
        for name, each in zip(FINDERS, found, strict=True)
    ]
    nameless = pelt(model, split)
    return [*rows, [title, len(nameless.errors), "PELT", "", "", *timing(nameless)]]


def segment_table(rows: Sequence[Sequence[object]]) -> None:
    """Every figure goes into the file, and the F1 around changes into the page."""
    header = ("Set", "True changes", "Found by", *SCORES)
    publish_csv("hierarchical-segments.csv", header, rows)
    f1 = {(row[0], row[2]): row[header.index("F1, changes")] for row in rows}
    sets = dict.fromkeys(title for title, _ in f1)
    table = [[title, *(f1[title, finder] for finder in FINDERS)] for title in sets]
    publish(PAGE, "hierarchical-changes", ("F1, changes", *FINDERS), table)


def int8_agreement(model: Model, test: Sequence[Recording]) -> str:
    """The share of labelled samples whose longest window gets the same label in int8."""

    def swapped(network: LiteNetwork) -> LiteNetwork:
        assert network.int8
        return replace(network, float32=network.int8)

    levels = [replace(x, networks=tuple(map(swapped, x.networks))) for x in method_of(model).levels]
    answers = (fixed_windows(m, test).answer for m in (model, varied(model, levels=tuple(levels))))
    return points(float(np.equal(*answers).mean()))


def speed(model: Model, test: Sequence[Recording]) -> str:
    """Seconds of signal in a second of CPU time, when it comes half a second at a time."""
    parts = [r.part(0, min(len(r.time), TIMED_SAMPLES)) for r in test[:3]]
    streams = [resample(part, model.rate, model.channels) for part in parts]
    size, started = model.rate // 2, time.process_time()
    for clock, samples in streams:
        tracker = Tracker(model)
        for at in range(0, len(clock), size):
            tracker.push(clock[at : at + size], samples[at : at + size])
        tracker.finish()
    seconds = sum(len(clock) for clock, _ in streams) / model.rate
    return f"{seconds / (time.process_time() - started):.0f}"


def megabytes(model: Model) -> str:
    with TemporaryDirectory() as scratch:
        save_model(model, path := Path(scratch, "model.ehar"))
        return f"{path.stat().st_size / 1e6:.2f}"


def model_row(split: Split, model: Model) -> list[object]:
    windows = ", ".join(f"{level.length / model.rate:g}" for level in method_of(model).levels)
    figures = megabytes(model), speed(model, split.test), int8_agreement(model, split.test)
    return [split.data.title, windows, *figures]


def model_table(rows: Sequence[Sequence[object]]) -> None:
    header = ("Set", "Windows, s", "File, MB", "Times real time", "Same label in int8, %")
    publish_csv("hierarchical-models.csv", header, rows)


def preset_table() -> None:
    everything = SETS["transport"].everyone
    vehicles = [recording for recording in everything if recording.name.startswith(VEHICLES)]
    data = replace(SETS["transport"], key="vehicles", read=lambda: vehicles)
    test, rows = spliced(data.test), []
    for preset in ("paper-2018", "paper"):
        model = data.model(f"hierarchical-{preset}", HierarchicalRecipe(preset=preset))
        found = {"Search": papers_search(model, test), "Fixed windows": fixed_windows(model, test)}
        for name, each in found.items():
            rows.append([f"`{preset}`", megabytes(model), name, *f1s(each), *timing(each)])
    publish(PAGE, "hierarchical-presets", ("Preset", "File, MB", "Found by", *SCORES), rows)


def main() -> None:
    pairs = [(split, split.data.model("hierarchical")) for split in splits()]
    segment_table([row for pair in pairs for row in segment_rows(*pair)])
    model_table([model_row(*pair) for pair in pairs])
    preset_table()


if __name__ == "__main__":
    main()
