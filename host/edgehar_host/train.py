"""Check the data, fit on everyone, then fit again without some people to validate on them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, replace
from numbers import Integral
from statistics import median

from edgehar.channels import ACCELEROMETER, FULL_SCALE, channel_names
from edgehar.errors import InputError
from edgehar.methods import UNKNOWN, Method
from edgehar.methods.retired import spellings
from edgehar.models.model import Model
from edgehar.progress import log
from edgehar.recordings.label_sets import class_parts, select_sets, with_target
from edgehar.recordings.posture import Posture
from edgehar.recordings.recording import Recording, as_stretches
from edgehar.recordings.resampler import SLOWEST_RATE, check_rate
from edgehar.recordings.selection import select_classes
from edgehar.text import brief, listing, natural_order
from edgehar_host.budget import Budget, Gauge, installed_meter
from edgehar_host.counting import check_countable, counting_record, learn_counting
from edgehar_host.data.dataset import Dataset, by_person
from edgehar_host.data.splits import HELD_OUT_SHARE, validation_groups
from edgehar_host.methods.auto_window import with_recommended_window
from edgehar_host.methods.recipe import Recipe
from edgehar_host.methods.recurrent.recipe import RecurrentRecipe
from edgehar_host.settings import check_range
from edgehar_host.settling import check_settle, settling_for, settling_record
from edgehar_host.validation import Split, distorted_caught, measure
from edgehar_host.workers import one_thread

MOST_CLASSES = 32
FEWEST_SECONDS = 5.0  # of each class
FASTEST_RATE = 200
MOST_GRAVITY = 4.0  # g; more means that the samples are in another unit


def train(
    recordings: Sequence[Recording],
    recipe: Recipe | None = None,
    *,
    classes: Sequence[str] = (),
    label_sets: Sequence[str] = (),
    background: Sequence[Recording] = (),
    auto_window: bool = False,
    channels: Sequence[str] | None = None,
    rate: int | None = None,
    budget: Budget | None = None,
    settle: float | None = None,
    count: Sequence[str] = (),
    seed: int = 0,
    validate: bool = True,
) -> Model:
    """Train a model. The same data, settings and seed give the same model.

    Args:
        recordings: Labelled recordings. Each class needs at least 5 s.
        recipe: The method and its settings. The default is `RecurrentRecipe()`. Use
            `joblib.parallel_config` to run its cross-validation on several cores or a cluster.
        classes: The activities to learn, as a list or a comma-separated string. The default is all.
        label_sets: A label set to learn instead of `labels`, or several to learn their combination.
        background: Recordings of ordinary life, labelled or not, from which `reject` learns more of
            what is unknown. Any part that is labelled as one of the classes is left out.
        auto_window: If true, choose the recipe's window length as `recommend_windows` does.
        channels: The channels to use: their names, "acc" or "acc+gyro". By default the gyroscope
            is used if every recording has one.
        rate: The model's sample rate, from 10 to 200 Hz. The default is the data's rate, or 50 Hz
            if that is over 60.
        budget: Limits on the firmware. The result is the best model that is measured to fit them.
        settle: The seconds, up to 20, that a change of activity must last to begin a segment. With
            0, every change does. By default, each class gets a time that suits its bouts.
        count: The classes whose steps or repetitions to count, as a list or a comma-separated
            string. The recordings need no counts.
        seed: The seed for every random choice. The default is 0.
        validate: If true (the default), train again without a quarter of the people, and store the
            metrics on them in `Model.validation`. If nobody can be held out, the last quarter of
            each labelled period is used. The returned model is always trained on all the data.

    Example:
        >>> model = train(recordings, WindowRecipe(window=1), classes="run,lie", seed=1)
        >>> model.classes, model.validation["split"]
        (('lie', 'run'), 'person')
    """
    recipe = recipe or RecurrentRecipe()
    _check_settings(recipe, budget, seed)
    check_settle(settle, recipe)
    if count:
        check_countable(recipe, settle)
    recordings, seed = as_stretches(recordings), int(seed)
    sets = select_sets(recordings, label_sets)
    recordings = with_target(recordings, sets)
    names = _classes(recordings, classes)
    recordings = [r for r in recordings if (r.codes_in(names) >= 0).any()]
    rate, channels = _rate(recordings, recipe, rate), _channels(recordings, recipe, channels)
    data = Dataset.of(recordings, names, rate, channels)
    data = _with_background(data, background, recipe) if background else data
    final = with_recommended_window(recipe, recordings, sets) if auto_window else recipe
    shortest = final.shortest_bout(data.rate)
    _check_enough(data, shortest)
    counting = learn_counting(data, select_classes(recordings, count)) if count else None
    posture = _posture(data)
    if posture.gravity > MOST_GRAVITY:
        log.warning(
            "gravity is far above 1 g in this data, so much of it is clipped; convert it to g"
        )

    kind = "person" if by_person(recordings) else "recording"
    _warn_of_unnamed(recordings)
    seconds = data.labelled_seconds
    log.info("Training on all %.1f labelled minutes", seconds / 60)
    groups = sorted(data.groups, key=natural_order)
    training = {"split": kind, "groups": groups, "labelled_seconds": round(seconds, 2)}
    training["classes"] = _amounts(data)
    training["posture"] = posture.as_json(with_directions=not recipe.any_way_up)
    if counting:
        training["counted"] = counting_record(counting, names)
    if sets:
        training["label_sets"] = class_parts(recordings, sets, names)

    def complete(recipe: Recipe, method: Method) -> Model:
        settling = settling_for(method, data, settle)
        return replace(_model(recipe, data, seed, method), settling=settling, counting=counting)

    with one_thread():
        if budget is None:
            model = complete(final, final.fit(data, seed))
        else:
            model, chosen = _fit_within(budget, final, data, seed, recordings, complete)
            if not auto_window:  # validation must describe the design that is shipped
                recipe = chosen
    training |= settling_record(model)
    if len(model.classes) > len(names):
        training["distorted_caught"] = distorted_caught(model, data, seed)

    validation = None
    if validate and (split := _split(recordings, data, kind, shortest, seed)):
        seen = replace(Dataset.of(split.seen, names, rate, channels), background=data.background)
        if auto_window:  # the window too is chosen without the part held out
            recipe = with_recommended_window(recipe, split.seen, sets)
            _check_enough(seen, recipe.shortest_bout(rate))
        with one_thread():
            method, others = recipe.fit_with_alternatives(seen, seed)
        rivals = {flags: _model(recipe, seen, seed, other) for flags, other in others.items()}
        validation = measure(split, _model(recipe, seen, seed, method), rivals)
    return replace(model, training={**training, **model.training}, validation=validation)


def _check_settings(recipe: object, budget: object, seed: int) -> None:
    if not isinstance(recipe, Recipe):
        raise InputError(
            f"{brief(recipe)} is not a recipe; "
            "give an instance such as WindowRecipe(), with the parentheses"
        )
    if not isinstance(budget, Budget | None):
        raise InputError(f"{brief(budget)} is not a Budget; give one such as Budget(flash=8000)")
    if not isinstance(seed, Integral):
        raise InputError(f"--seed {brief(seed)} is not a whole number; give one such as 0")
    check_range("seed", seed, 0, 2**32 - 1)


def _with_background(data: Dataset, background: Sequence[Recording], recipe: Recipe) -> Dataset:
    if not recipe.learns_unknown:
        raise InputError("--background teaches the answer 'unknown'; add --reject 0.05")
    stretches = as_stretches(background)
    for recording in stretches:
        check_rate(recording)
        if lacking := [name for name in data.channels if name not in recording.channels]:
            raise InputError(
                f"the background {recording.name} has no {', '.join(lacking)}; "
                "train with --channels acc, or leave that recording out"
            )
    data = data.with_background(stretches)
    if not data.background:
        raise InputError(
            "all of the background is labelled as the model's own classes; "
            "give recordings of other activities"
        )
    minutes = sum(len(stretch.samples) for stretch in data.background) / data.rate / 60
    log.info("Learning '%s' from %.1f minutes of background too", UNKNOWN, minutes)
    return data


def _warn_of_unnamed(recordings: Sequence[Recording]) -> None:
    unnamed = [r.name for r in recordings if r.subject is None]
    if len(unnamed) == len(recordings):
        log.warning("the data names no subjects, so it is split by recording, not by person")
    elif unnamed:
        log.warning(
            "no subject is named in %s, so one person may be in both training and validation; "
            "name the subject of every recording",
            listing(dict.fromkeys(unnamed), most=3),
        )


def _split(
    recordings: Sequence[Recording], data: Dataset, kind: str, shortest: int, seed: int
) -> Split | None:
    if held_out := validation_groups(data, shortest, seed):
        split = Split.by_groups(recordings, kind, held_out)
        log.info("Validating by %s, with %s held out", kind, listing(split.held_out))
        return split
    long_enough = {
        b.code for b in data.bouts if (1 - HELD_OUT_SHARE) * len(b.samples) > shortest + 1
    }
    if len(long_enough) == len(data.classes):
        log.warning(
            "no %s can be held out without losing a class, so validation uses the end of each "
            "labelled period; expect much lower accuracy on another day or person",
            kind,
        )
        return Split.by_ends(recordings, data.classes)
    log.warning(
        "not validated: no %s can be held out without losing a class; "
        "record more people, and give each recording its subject",
        kind,
    )
    return None


def _model(recipe: Recipe, data: Dataset, seed: int, method: Method) -> Model:
    given = {name: value for name, value in asdict(recipe).items() if value is not None}
    return Model(
        classes=(*data.classes, UNKNOWN)[: method.classes],
        rate=data.rate,
        channels=data.channels,
        method=method,
        seed=seed,
        settings={"method": spellings.json_name(method.name)} | given,
    )


def _fit_within(
    budget: Budget,
    recipe: Recipe,
    data: Dataset,
    seed: int,
    recordings: Sequence[Recording],
    complete: Callable[[Recipe, Method], Model],
) -> tuple[Model, Recipe]:
    """The best model that fits, and the recipe that makes it."""
    gauge, tried = Gauge(budget, recordings, installed_meter()), []

    def may_fit(recipe: Recipe, method: Method) -> bool:
        return gauge.fits(_model(recipe, data, seed, method))

    def models() -> Iterator[Model]:
        for chosen, method in recipe.candidates(data, seed, may_fit):
            tried.append(chosen)
            yield complete(chosen, method)

    model, cost = gauge.first_that_fits(models())
    return replace(model, training={"budget": asdict(budget), "cost": dict(cost)}), tried[-1]


def _amounts(data: Dataset) -> dict[str, dict[str, float]]:
    """For each class, its seconds and how many people or recordings gave them."""
    amounts = {}
    for code, name in enumerate(data.classes):
        bouts = [bout for bout in data.bouts if bout.code == code]
        seconds = round(sum(len(bout.samples) for bout in bouts) / data.rate, 2)
        amounts[name] = {"seconds": seconds, "groups": len({bout.group for bout in bouts})}
    return amounts


def _posture(data: Dataset) -> Posture:
    full_scale = [FULL_SCALE[name] for name in data.channels]
    stretches = (bout.samples * full_scale for bout in data.bouts)
    return Posture.joined(Posture.of(samples, data.channels, data.rate) for samples in stretches)


def _classes(recordings: Sequence[Recording], chosen: Sequence[str]) -> tuple[str, ...]:
    classes = select_classes(recordings, chosen)
    if len(classes) < 2:
        raise InputError(f"there is only one class, '{classes[0]}'; label at least two activities")
    if len(classes) > MOST_CLASSES:
        raise InputError(
            f"there are {len(classes)} classes and the limit is {MOST_CLASSES}; "
            "merge some, or choose with --classes"
        )
    return classes


def _rate(recordings: Sequence[Recording], recipe: Recipe, chosen: int | None) -> int:
    check_range("model-rate", chosen, SLOWEST_RATE, FASTEST_RATE)
    for recording in recordings:
        check_rate(recording)
    data_rate = max(SLOWEST_RATE, round(median(recording.rate for recording in recordings)))
    return round(chosen or recipe.usual_rate(data_rate))


def _channels(
    recordings: Sequence[Recording], recipe: Recipe, chosen: Sequence[str] | None
) -> tuple[str, ...]:
    optional = recipe.optional_sensors
    if chosen is not None:
        chosen = channel_names(chosen)
        if chosen != sum((s for s in optional if s[0] in chosen), ACCELEROMETER):
            shape = "".join(f"[, {', '.join(sensor)}]" for sensor in optional)
            raise InputError(f"this method cannot use those channels; give ax, ay, az{shape}")
        return chosen
    shared: tuple[str, ...] = ACCELEROMETER
    for sensor in optional:
        lacking = [r.name for r in recordings if not set(sensor) <= set(r.channels)]
        if not lacking:
            shared += sensor
        elif len(lacking) < len(recordings):
            log.warning("leaving out %s, which %s lacks", ", ".join(sensor), lacking[0])
    return shared


def _check_enough(data: Dataset, shortest: int) -> None:
    for code, name in enumerate(data.classes):
        lengths = [len(bout.samples) for bout in data.bouts if bout.code == code]
        if sum(lengths) < FEWEST_SECONDS * data.rate:
            raise InputError(
                f"too little data: '{name}' has {sum(lengths) / data.rate:.1f} s and a class needs "
                f"{FEWEST_SECONDS:g} s; record more, or leave it out with --classes"
            )
        if max(lengths) < shortest:
            raise InputError(
                f"too little data: '{name}' never lasts the {shortest / data.rate:g} s that this "
                "method needs; record longer, shorten --window, or leave it out with --classes"
            )
