"""`train --window auto`."""

from collections.abc import Sequence
from dataclasses import fields, replace

from edgehar.errors import InputError
from edgehar.progress import log
from edgehar.recordings.recording import MAIN_SET, Recording
from edgehar_host.methods.recipe import Recipe
from edgehar_host.optwin.recommend import recommend_windows


def with_recommended_window(
    recipe: Recipe, recordings: Sequence[Recording], sets: Sequence[str]
) -> Recipe:
    """`recipe` with OPTWIN's window, or with the nearest one that its method allows."""
    if not any(setting.name == "window" for setting in fields(recipe)):
        raise InputError("this method has no window to choose; leave out --window auto")
    *_, choice = recommend_windows(recordings, sets or [MAIN_SET]).values()
    if not choice.crossed:
        log.warning("OPTWIN's curves never cross; they are closest at %g s", choice.seconds)
    for seconds in sorted((p.seconds for p in choice.curve), key=lambda s: abs(s - choice.seconds)):
        try:
            recipe = replace(recipe, window=seconds)  # type: ignore[call-arg]
        except InputError:
            continue
        instead = (
            ""
            if seconds == choice.seconds
            else f"; the nearest that this method allows is {seconds:g} s"
        )
        log.info("OPTWIN recommends a window of %g s%s", choice.seconds, instead)
        return recipe
    raise InputError("this method allows none of the windows that OPTWIN tried; give --window")
