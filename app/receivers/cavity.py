"""Run a ``gas-receiver`` recipe: solve the cavity, and each one of its sweep."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from emissa.app.receivers import cavity_views
from emissa.app.receivers.cavity_recipe import CavityRecipe
from emissa.app.receivers.gas_data import GasData, Medium, gas_text
from emissa.app.recipes.inputs import Inputs
from emissa.app.result import Findings, Headline, Value
from emissa.app.transport.engine import time_left
from emissa.app.transport.workers import compile_first, on_threads
from emissa.instruments.errors import InputError
from emissa.models.receivers import chords
from emissa.models.receivers.bands import HIGHEST_PER_CM
from emissa.models.receivers.cavity import Receiver, State, solve
from emissa.models.receivers.net_radiation import stirred_efficiency
from emissa.models.receivers.spectral_points import TABLE_K, SpectralPoints, draw_points
from emissa.reduction.log import Log

RECIPE = CavityRecipe
_HOTTEST_SURFACE_K = 3500.0
"""Beyond it, over 0.1 % of a surface's emission lies above `HIGHEST_PER_CM`."""
_BACK_PLATE_EXCESS_K = 600.0
"""Roughly, over the outlet's temperature. It serves only to judge which bands matter."""
_CHECK_STEP_PER_CM = 0.37
_AGREEMENT = 0.02


@dataclass
class _Solver:
    recipe: CavityRecipe
    data: GasData
    inputs: Inputs
    waiting: Callable[[str], None]
    _drawn: list[tuple[Medium, SpectralPoints]] = field(default_factory=list)
    """The last gas's, since they are large."""

    def spectrum(self, receiver: Receiver) -> tuple[Medium, SpectralPoints]:
        if not self._drawn or self._drawn[0][0].gas != receiver.gas:
            self._drawn.clear()
            medium, recipe = self.data.medium(receiver.gas, TABLE_K.tolist()), self.recipe
            points = draw_points(
                medium.absorbers(), recipe.bundles, recipe.seed, lambda: self.waiting("sampling the spectrum")
            )
            self._drawn.append((medium, points))
        return self._drawn[0]

    def _check(self, receiver: Receiver) -> None:
        gas, outlet = receiver.gas, receiver.outlet_K
        self.data.check_temperature(gas, receiver.inlet_K, "The inlet is at", ("inlet_K",))
        self.data.check_temperature(gas, outlet, "The outlet is at", ("outlet_K",))
        if short := self.data.shortfall(gas, outlet, outlet + _BACK_PLATE_EXCESS_K, receiver.cavity.length):
            raise InputError(
                short[0], "Give data for the whole spectrum, or use the built-in ones.", key=short[1]
            )

    def solved(self, receiver: Receiver) -> State:
        """Raises if there is no efficiency to give."""
        self._check(receiver)
        points, step = self.spectrum(receiver)[1], "balancing"
        compile_first(chords.warm_up, self.inputs)
        for state in solve(
            receiver,
            points,
            self.recipe.seed,
            lambda work, count: on_threads(work, count, self.inputs, lambda share: self.waiting(step)),  # noqa: B023
        ):
            step = f"balancing, {100 * state.imbalance:.2g} % out"
            self.waiting(step)
        if state.stalled:
            cause = (
                f"This flux cannot heat the gas to {receiver.outlet_K:g} K: "
                "the aperture would lose all of it."
            )
            raise InputError(cause, "Raise the flux, or lower the outlet temperature.", key=("outlet_K",))
        if not state.converged:
            cause = f"The energy balance did not converge: it is still {100 * state.imbalance:.2g} % out."
            raise InputError(cause, "Use more bundles, fewer cells, or milder conditions.", key=("bundles",))
        for kelvin in (state.kelvins[: receiver.cells].min(), state.kelvins[: receiver.cells].max()):
            self.data.check_temperature(
                receiver.gas, kelvin, "Within the cavity the gas would reach", ("outlet_K",)
            )
        if state.kelvins.max() > _HOTTEST_SURFACE_K:
            cause = (
                f"The back plate would reach {state.kelvins.max():.0f} K; "
                f"the model holds to {_HOTTEST_SURFACE_K:g} K."
            )
            raise InputError(
                cause, "Lower the flux, or choose a gas that absorbs more.", key=("solar_flux_kW_m2",)
            )
        return state


def _cross_check(receiver: Receiver, medium: Medium, findings: Findings, log: Log) -> None:
    wavenumber = np.arange(_CHECK_STEP_PER_CM, HIGHEST_PER_CM, _CHECK_STEP_PER_CM)
    passing = medium.optics(wavenumber, receiver.outlet_K)[1]
    found = Value(
        stirred_efficiency(receiver, wavenumber, np.full(len(wavenumber), _CHECK_STEP_PER_CM), passing)
    )
    findings.values["net_radiation_efficiency"] = found
    findings.headlines.insert(
        1, Headline("By net radiation", found, "a check, with three isothermal surfaces")
    )
    if not abs(found.value - findings.values["efficiency"].value) < _AGREEMENT:
        log.warn(
            f"The net-radiation check differs by more than {_AGREEMENT}. It gives the whole wall one "
            "temperature, which suits a cavity that is about as long as it is wide."
        )


def run(recipe: CavityRecipe, inputs: Inputs) -> Findings:
    receiver, points = recipe.receiver(), recipe.sweep.points()
    variants, data = [recipe.at(point) for point in points], GasData(recipe, inputs)
    sources = data.describe([one.gas for one in (recipe, *variants)])
    rows: dict[int, dict[str, Value] | InputError] = {}
    started = [math.inf]

    def waiting(step: str) -> None:
        share = len(rows) / len(points) if points else 0.0
        sweeping = (
            f"receiver {len(rows) + 1} of {len(points)}{time_left(time.monotonic() - started[0], share)}"
        )
        inputs.report(*((step,) if started[0] == math.inf else (sweeping, None, share)))

    if not recipe.window_mm and recipe.pressure_bar > 1.1:
        inputs.log.warn("An open aperture cannot hold this pressure. A real receiver needs a window.")
    if inputs.compute.scheduler:
        inputs.log.warn("A gas receiver is solved on this computer, and not on the cluster.")
    inputs.log.note("The ± are Monte Carlo's standard errors alone. The gas absorbs no sunlight directly.")
    solver = _Solver(recipe, data, inputs, waiting)
    base = cavity_views.describe(receiver, solver.solved(receiver))
    aperture = f"a {recipe.window_mm:g} mm silica window" if recipe.window_mm else "open"
    base.method = f"{gas_text(receiver.gas)}, {recipe.flow} flow, {aperture}. {sources}"
    if receiver.stirred and not recipe.window_mm:
        _cross_check(receiver, solver.spectrum(receiver)[0], base, inputs.log)
    started[0] = time.monotonic()
    for i in sorted(range(len(points)), key=lambda i: variants[i].h2o_fraction):  # each gas is sampled once
        if inputs.watched:
            log = Log([*inputs.log.warnings], [*inputs.log.notes])
            so_far = cavity_views.with_sweep(base, recipe.sweep, rows, log)
            inputs.report_findings(
                "sweeping", len(rows) / len(points), so_far, log, "some of its rows are empty"
            )
        try:
            one = variants[i].receiver()
            rows[i] = cavity_views.values_of(one, solver.solved(one))
        except InputError as error:
            rows[i] = error
    return cavity_views.with_sweep(base, recipe.sweep, rows, inputs.log) if points else base
