"""The kinds of recipe, and the one way in which any of them is run."""

from importlib import import_module
from typing import Any, Protocol, cast

from emissa.app.compute import Compute
from emissa.app.recipes.inputs import Inputs, Progress
from emissa.app.recipes.schema import Recipe
from emissa.app.result import Findings, Result

# Imported when first used, so that no kind slows the start of another.
KINDS = {
    "spectrometer": "emissa.app.spectrometer.kind",
    "emissometer": "emissa.app.emissometer.kind",
    "handheld": "emissa.app.handheld.kind",
    "scatterometer": "emissa.app.curtain.scatterometer",
    "albedo": "emissa.app.curtain.albedo",
    "areal-density": "emissa.app.curtain.areal_density",
    "batch": "emissa.app.batch.kind",
    "lorentz": "emissa.app.fitting.lorentz",
    "effective-medium": "emissa.app.fitting.medium",
    "slab": "emissa.app.transport.slab",
    "iad": "emissa.app.transport.iad",
    "particle": "emissa.app.transport.particle",
    "bed": "emissa.app.transport.bed",
    "fin-array": "emissa.app.receivers.fin_array",
    "gas-column": "emissa.app.receivers.column",
    "gas-receiver": "emissa.app.receivers.cavity",
}
LONG_KINDS = ("particle", "bed", "fin-array", "gas-receiver")
"""These keep all cores busy, so the window runs them one at a time."""


class Kind(Protocol):
    """What a kind's module provides."""

    RECIPE: type[Recipe]

    def run(self, recipe: Any, inputs: Inputs) -> Findings: ...


def kind_named(name: str) -> Kind:
    return cast(Kind, import_module(KINDS[name]))


def run_recipe(recipe: Recipe, progress: Progress | None = None, compute: Compute | None = None) -> Result:
    """Run a checked recipe. `progress` is called at each step, and may raise to cancel."""
    inputs = Inputs(progress, recipe, compute)
    return inputs.result(kind_named(recipe.kind).run(recipe, inputs), inputs.log)
