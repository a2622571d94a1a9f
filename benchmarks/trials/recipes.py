"""The recipes that several benchmarks train, by the names under which their models are kept."""

from collections.abc import Sequence
from dataclasses import replace

from edgehar.methods import Method
from edgehar_host import (
    HierarchicalRecipe,
    MdseRecipe,
    RecurrentRecipe,
    WindowRecipe,
    WmarmRecipe,
)
from edgehar_host.data.dataset import Dataset
from edgehar_host.methods.recipe import Recipe
from edgehar_host.methods.recurrent.network import Plan
from edgehar_host.methods.recurrent.recipe import DesignedRecipe
from edgehar_host.methods.recurrent.sizes import DESIGNS, SIZES, USUAL_SIZE, size_of

# The default method's designs, largest first, by the names of their models.
SIZE_OF = {"default" if size == USUAL_SIZE else size: size for size in DESIGNS}
RECIPES: dict[str, Recipe] = {
    "default": RecurrentRecipe(),
    **{size: RecurrentRecipe(size=size) for size in SIZES if size != USUAL_SIZE},
    "wmarm": WmarmRecipe(),
    "wmarm-paper": WmarmRecipe(preset="paper"),
    "mdse": MdseRecipe(),
    "mdse-logistic": MdseRecipe(classifier="logistic"),
    "mdse-tree": MdseRecipe(classifier="tree"),
    "mdse-paper": MdseRecipe(preset="paper"),
    "window": WindowRecipe(),
    "window1": WindowRecipe(window=1),
    "window-paper": WindowRecipe(preset="paper"),
    "hierarchical": HierarchicalRecipe(),
}


def sharing_one_search(names: Sequence[str]) -> list[Recipe]:
    """Recipes for these designs, of which only the first searches for how the sensor was worn.

    Train them all on the same data, with the same seed.
    """
    searched: list[Plan] = []

    class Sharing(DesignedRecipe):
        def fit(self, data: Dataset, seed: int) -> Method:
            if not searched:
                searched.append(self._plan(data, seed))
            return self._fit(replace(searched[0], design=self.design), data)

    return [Sharing(size=size_of(SIZE_OF[name]), design=SIZE_OF[name]) for name in names]
