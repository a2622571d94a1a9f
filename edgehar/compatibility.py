"""Recordings against a model: the labels that it learnt, and its scale and orientation."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import permutations, product

import numpy as np

from edgehar.arrays import Floats
from edgehar.channels import ACCELEROMETER, GYROSCOPE
from edgehar.models.model import Model
from edgehar.progress import log
from edgehar.recordings.axes import AxisMap
from edgehar.recordings.label_sets import set_names, with_target
from edgehar.recordings.posture import BLUR, FAINT, Posture, UsualPosture
from edgehar.recordings.recording import Recording
from edgehar.text import listing

FAR_SCALE = 1.09  # times larger or smaller, where gravity was measured at rest
FAR_TURNING = 20.0  # likewise; a radian is 57 degrees
FAR_ANGLE = 40.0  # degrees
FEWEST_MOVING_SECONDS = 5

Check = Callable[[Posture, UsualPosture], str | None]


def labelled_for(model: Model, recordings: Sequence[Recording]) -> list[Recording]:
    """The recordings with the labels that `model` learnt, if they have those sets."""
    sets = list(model.training.get("label_sets", ()))
    usable = sets and set(sets) <= set(set_names(recordings))
    return with_target(recordings, sets if usable else ())


def warn_of_mismatch(
    model: Model, recordings: Sequence[Recording], applied: AxisMap | None
) -> None:
    for mismatch in mismatches(model, recordings, applied):
        log.warning("%s", mismatch)


def mismatches(model: Model, recordings: Sequence[Recording], applied: AxisMap | None) -> list[str]:
    """A line for each kind. `applied` is the map that the recordings have already been through."""
    if not (trained := model.training.get("posture")):
        return []
    usual, files = UsualPosture.of(trained), defaultdict(list)
    for r in recordings:
        files[r.name].append(Posture.of(r.samples, r.channels, r.rate))
    postures = {name: Posture.joined(parts) for name, parts in files.items()}
    checks: list[Check] = [_scale, partial(_orientation, applied=applied)]
    if GYROSCOPE[0] in model.channels:
        checks.append(_turning)
    lines = []
    for check in checks:
        found = {name: text for name, p in postures.items() if (text := check(p, usual))}
        if found:
            lines.append(f"{listing(found, most=1)}: {next(iter(found.values()))}")
    return lines


def _scale(posture: Posture, trained: UsualPosture) -> str | None:
    found, usual = posture.gravity, trained.gravity
    if usual < FAINT and found < FAINT:  # neither holds gravity
        return None
    far, usual = (FAR_SCALE, trained.gravity_at_rest) if posture.has_rest else (BLUR, usual)
    if usual / far <= found <= usual * far:
        return None
    return (
        f"the scale differs from the training data's: gravity measures {found:.3g} g instead of "
        f"{usual:.3g}; check the sensor's range and calibration, or set the unit with --units"
    )


def _turning(posture: Posture, trained: UsualPosture) -> str | None:
    found, usual = posture.turning_in_motion(), trained.turning
    if not (found and usual) or 1 / FAR_TURNING < found / usual < FAR_TURNING:
        return None
    return (
        f"the gyroscope's scale differs from the training data's: {found:.3g} deg/s in motion "
        f"instead of {usual:.3g}; if it is in another unit, set that with --units"
    )


def _orientation(posture: Posture, trained: UsualPosture, applied: AxisMap | None) -> str | None:
    if posture.gravity < FAINT or not len(trained.directions):
        return None
    angle = max(float(np.median(angles_to(*pair))) for pair in _pairs(posture, trained))
    if angle < FAR_ANGLE:
        return None
    best = best_axes(posture, trained, applied)
    cure = f"give an axis map (--axes={best} fits best)" if best else "mount it as in training"
    return (
        f"the sensor's orientation is {angle:.0f} degrees from any in the training data; "
        f"if it is mounted differently, {cure}"
    )


def best_axes(posture: Posture, trained: UsualPosture, applied: AxisMap | None) -> AxisMap | None:
    """The map to give in place of `applied`, or None if no square turn fits better."""
    pairs = _pairs(posture, trained)

    def misfit(turn: AxisMap) -> float:
        turned = (angles_to(turn.apply(found, ACCELEROMETER), usual) for found, usual in pairs)
        return sum(float(angles.mean()) for angles in turned)

    best = min(_rotations(), key=misfit)
    if best == _rotations()[0]:
        return None
    return applied.then(best) if applied else best


def _pairs(posture: Posture, trained: UsualPosture) -> list[tuple[Floats, Floats]]:
    """Directions of gravity, each set with the usual ones that it should be near."""
    # Motion counts apart: an upright wearer with swapped axes looks like a lying one, but walks.
    pairs = [(posture.directions(), trained.directions)]
    moving = posture.directions(moving=True)
    if len(moving) >= FEWEST_MOVING_SECONDS and len(trained.moving_directions):
        pairs.append((moving, trained.moving_directions))
    return pairs


def angles_to(directions: Floats, usual: Floats) -> Floats:
    """From each direction to the nearest usual one, in degrees."""
    return np.degrees(np.arccos((directions @ usual.T).max(axis=1).clip(-1, 1)))


@cache
def _rotations() -> list[AxisMap]:
    """The 24 ways to mount a sensor squarely, the unchanged one first."""
    signed = product(permutations("xyz"), product(("", "-"), repeat=3))
    maps = (AxisMap(tuple(map(str.__add__, signs, order))) for order, signs in signed)
    return [axes for axes in maps if np.linalg.det(axes.apply(np.eye(3), ACCELEROMETER)) > 0]
