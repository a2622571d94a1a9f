"""Choosing among the sensors of one recording, and deciding whether gravity has to be added."""

import re
from collections.abc import Sequence

import numpy as np

from edgehar.importers.report import NoSignalError
from edgehar.importers.tables import evidence, names
from edgehar.importers.tables.names import GRAVITY, LINEAR
from edgehar.importers.tables.signals import (
    CHANNELS,
    SensorSignal,
    on_clock,
    several_files,
    unit_ratio,
)
from edgehar.recordings.units import ACC, Unit
from edgehar.text import listing


def with_readings(signals: Sequence[SensorSignal]) -> list[SensorSignal]:
    """Loggers write the columns of sensors that were off, and leave them empty."""

    def measured(signal: SensorSignal) -> bool:
        whole = np.isfinite(signal.values[:, 0])
        if signal.sensor.kind == GRAVITY:  # a phone that cannot tell gravity writes zeros
            whole &= ~evidence.zero_rows(signal.values)
        return bool(whole.any())

    kept = list(filter(measured, signals))
    if not any(signal.sensor.kind in (ACC, LINEAR) for signal in kept):
        return list(signals)
    for signal in signals:
        if signal not in kept and signal.sensor.kind in CHANNELS:
            signal.track.report.note(f"'{signal.titles[0]}' contains no numbers, and is left out")
    return kept


def choose_companion(
    signals: Sequence[SensorSignal], kind: str, main: SensorSignal
) -> SensorSignal | None:
    """The sensor of that kind that goes with the acceleration `main`."""
    found = [signal for signal in signals if signal.sensor.kind == kind]
    return min(found, key=lambda s: (_is_raw(s), -_kinship(s, main)), default=None)


def choose_acceleration(
    signals: Sequence[SensorSignal], wanted: str | None
) -> tuple[SensorSignal, SensorSignal | None]:
    """One that includes gravity, or else one that does not and the gravity to add to it."""
    found = [signal for signal in signals if signal.sensor.kind in (ACC, LINEAR)]
    name = signals[0].track.source.name
    if not found:
        raise NoSignalError(
            f"{name} holds {signals[0].sensor.kind} data but no acceleration; "
            "give the folder that also has the accelerometer's file, or --columns"
        )

    def title(signal: SensorSignal) -> str:
        own_file = several_files(signals) and len(signal.track.values) == 1
        return signal.track.source.path.name if own_file else f"'{signal.titles[0]}'"

    if wanted:
        word = names.squeezed(wanted)
        if not any(word in signal.text for signal in found):
            raise NoSignalError(
                f"{name} has no --sensor {wanted}; choose a word from {listing(map(title, found))}"
            )
        found = [signal for signal in found if word in signal.text]
    gravities = [signal for signal in signals if signal.sensor.kind == GRAVITY]
    if len(found) == 1 and not gravities:
        return found[0], None

    def gravity_of(signal: SensorSignal) -> SensorSignal | None:
        best = max(gravities, key=lambda gravity: _kinship(gravity, signal), default=None)
        return best if best and _kinship(best, signal) >= 0 else None

    whole = [signal for signal in found if _holds_gravity(signal, gravity_of(signal), signals)]
    main = min(whole or found, key=lambda s: _demerits(s, bool(gravity_of(s))))
    gravity, report = None if whole else gravity_of(main), main.track.report
    others = [s for s in found if s is not main and (s in whole or s.track is not main.track)]
    hint = "; --sensor chooses another" if others else ""
    if gravity:
        report.note(f"{title(main)} lacks gravity, so {title(gravity)} is added to it{hint}")
    elif len(found) > 1:
        why = ", which includes gravity" if whole else ""
        report.note(
            f"of {len(found)} sets of acceleration columns, {title(main)} is used{why}{hint}"
        )
    return main, gravity


def _holds_gravity(
    signal: SensorSignal, gravity: SensorSignal | None, signals: Sequence[SensorSignal]
) -> bool:
    """By its name, else by the gravity that was logged with it, else by its size."""
    beside = None
    if gravity:
        beside = unit_ratio(gravity, signal) * on_clock(gravity, signal.track, signals)
    if signal.named_without_gravity:
        if beside is None or not evidence.follows(signal.values, beside):
            return False
        signal.track.report.warn(
            f"the name '{signal.titles[0]}' suggests that gravity was removed, but the values "
            "follow the logged gravity, so none is added"
        )
        return True
    if re.search("total|(including|with)grav", signal.text):
        return True
    found = signal.evidence()
    if beside is not None and not (found.still and found.unit):
        return evidence.includes(signal.values, beside)
    return found.size * (signal.stated_unit(ACC) or Unit("", 1)).scale > 0.5


def _demerits(signal: SensorSignal, has_gravity: bool) -> tuple[bool, ...]:
    """Among accelerations, the lowest is the one that a user is likeliest to want."""
    unusable = signal.named_without_gravity and not has_gravity
    return unusable, "highg" in signal.text, _is_raw(signal)


def _is_raw(signal: SensorSignal) -> bool:
    return bool(re.search("uncal|raw", signal.text))


def _kinship(other: SensorSignal, main: SensorSignal) -> int:
    """How surely `other` is of the same device; negative if it has an accelerometer of its own."""
    if other.track is not main.track and other.track.has_acceleration:
        return -1
    return len(set(other.sensor.words) & set(main.sensor.words)) + (other.track is main.track)
