"""Fitting one network to a data set."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from edgehar.arrays import Bools, Floats, Ints
from edgehar.classifiers.gru import Gru, Layer, UpdateGated
from edgehar.classifiers.int8 import rounded_gru
from edgehar.features.measures import HalfRateFeatures, SelectedFeatures
from edgehar.features.rhythm import RhythmFeatures
from edgehar.methods.recurrent import POSTURE, STEPS
from edgehar.recordings.recording import UNLABELLED, runs
from edgehar_host.data.augmentation import Wearers
from edgehar_host.data.dataset import Dataset
from edgehar_host.evaluation.moments import FRESH
from edgehar_host.methods.recurrent.clips import Clips, TrialClips, training_clips
from edgehar_host.methods.recurrent.costs import feature_costs
from edgehar_host.methods.recurrent.sizes import DESIGNS, Design
from edgehar_host.methods.recurrent.unknown import OtherMotion

FRESH_WEIGHT = 2.5  # of the frames just after a change
# Training takes this many steps for the root of the count of labelled frames, within limits. Each
# design then takes its own multiple of those.
STEPS_PER_ROOT, STEP_LIMITS = 12, (150, 2500)
CLIPS_PER_STEP, MOST_CLIPS = 3, 6000
TRIAL_STEPS, TRIAL_CLIPS = 250, 600
SHORTEST_HALVED = 24  # samples; a shorter frame cannot spare half of them
MOST_HANDICAP = 1.5  # that a rare activity gets, in logits
HOLDS = (0.3, 0.8)  # where activities never change, and where they change all the time


@dataclass(frozen=True, eq=False)
class Fitted:
    network: Gru
    features: SelectedFeatures | RhythmFeatures  # those that it kept
    columns: Ints  # its features' places among those of `Clips`
    activities: int  # a further output is `unknown`
    hold: float

    def logits(self, clips: Clips) -> Floats:
        """(clips, frames, outputs), with each clip from a fresh start."""
        embeddings = self.network.embed(clips.features[..., self.columns])
        return self.network.run(embeddings.swapaxes(0, 1))[0].swapaxes(0, 1)

    def favouring_unknown(self, logits: float) -> "Fitted":
        lift = np.append(np.zeros(self.activities), logits)
        return replace(self, network=_lifted(self.network, lift))

    def calibrated(self, temperature: float) -> "Fitted":
        """The same answers with other confidences, and weights as the firmware will hold them."""
        output = self.network.output
        divided = Layer(output.weights / temperature, output.bias / temperature)
        network = rounded_gru(replace(self.network, output=divided))
        return replace(self, network=network, hold=self.hold ** (1 / temperature))


@dataclass(frozen=True, eq=False)
class Plan:
    """All that decides a network, apart from its data."""

    frame_length: int
    wearers: Mapping[Wearers, float]
    design: str
    seed: int
    reject: float = 0.0
    trial: bool = False  # a short training, good only for comparing with others like it

    def fit(self, data: Dataset) -> Fitted:
        from edgehar_host.fitting.gru import Schedule, Sequences, Shape, fit_gru

        activities = len(data.classes)
        frames = data.labelled_seconds * data.rate / self.frame_length
        design = self._scaled(data)
        usual_steps = int(np.clip(STEPS_PER_ROOT * frames**0.5, *STEP_LIMITS))
        steps = design.patience * usual_steps
        count = min(CLIPS_PER_STEP * usual_steps, MOST_CLIPS)
        if self.trial:
            steps, count = min(steps, TRIAL_STEPS), min(count, TRIAL_CLIPS)
        clips = self.training_clips(data, count)
        weights = (clips.codes != UNLABELLED) * np.where(clips.age < FRESH, FRESH_WEIGHT, 1)
        examples = Sequences(
            clips.features, clips.codes.astype(np.int32), weights.astype(np.float32)
        )
        shape = Shape(design.features, design.dense, design.units, activities + bool(self.reject))
        features = self.features(data)

        def savings(kept: Bools) -> Floats:
            costs = feature_costs(features, self.frame_length, kept)
            return (costs > 0) * costs**design.thrift

        schedule = Schedule(steps, design.rate, design.noise)
        network, columns = fit_gru(examples, shape, savings, schedule, self.seed)
        prior = np.pad(_prior(data, clips), (0, shape.outputs - activities))
        hold = float(np.interp(_fresh_share(data), (0, 1), HOLDS))
        kept = features.only(columns[:-STEPS])
        return Fitted(_lifted(network, prior), kept, columns, activities, hold)

    def cheapest(self, data: Dataset) -> Fitted:
        """Not trained, and on the cheapest features: no fit can cost the firmware less."""
        design, activities = self._scaled(data), len(data.classes)
        inputs, units = design.features, design.units

        def layer(rows: int, columns: int) -> Layer:
            first = 20.0 * np.eye(columns)[0]  # the softmax is quickest when one class is sure
            return Layer(np.ones((rows, columns)), first)

        dense = layer(inputs, design.dense) if design.dense else None
        gate, output = layer((design.dense or inputs) + units, units), layer(units, activities)
        network = UpdateGated(np.zeros(inputs), np.ones(inputs), dense, gate, gate, output)
        columns = np.arange(inputs) % POSTURE
        return Fitted(network, self.features(data).only(columns[:-STEPS]), columns, activities, 0)

    def features(self, data: Dataset) -> SelectedFeatures | RhythmFeatures:
        """All that the network can choose from."""
        frugal = DESIGNS[self.design].frugal
        halved = frugal and self.frame_length >= SHORTEST_HALVED
        kind = HalfRateFeatures if halved else SelectedFeatures
        measures = kind.every(data.rate, len(data.channels) // 3)
        return measures if frugal else RhythmFeatures.every(measures, data.rate, self.frame_length)

    def training_clips(self, data: Dataset, count: int) -> Clips:
        other = OtherMotion(data, self.wearers, self.seed) if self.reject else None
        features = self.features(data)
        return training_clips(
            data, self.frame_length, features, count, self.wearers, self.seed, other
        )

    def clips_of(self, held_out: Dataset) -> TrialClips:
        return TrialClips(held_out, self.frame_length, self.features(held_out), self.seed)

    def _scaled(self, data: Dataset) -> Design:
        return DESIGNS[self.design].scaled(len(data.channels) // 3, len(data.classes))


def _lifted(network: Gru, logits: Floats) -> Gru:
    return replace(network, output=replace(network.output, bias=network.output.bias + logits))


def _prior(data: Dataset, clips: Clips) -> Floats:
    """Spliced clips show every activity as often. This restores how common each one really is."""
    count, lengths = len(data.classes), [len(bout.samples) for bout in data.bouts]
    recorded = np.bincount([bout.code for bout in data.bouts], lengths, count)
    taught = np.bincount(clips.codes[clips.codes != UNLABELLED], minlength=count)[:count]
    lift = np.log((recorded + 1) / (taught + 1))
    return np.maximum(lift - lift.max(), -MOST_HANDICAP)


def _fresh_share(data: Dataset) -> float:
    """Of the labelled time, how much comes just after a change within a recording."""
    fresh = sum(
        min((stop - start) / data.rate, FRESH)
        for stream in data.streams
        for start, stop, code in runs(stream.codes)
        if start and code != UNLABELLED
    )
    return fresh / data.labelled_seconds
