"""Run a ``bed`` recipe: Monte Carlo through packed spheres, beside simpler models and a measurement."""

import math
from functools import partial

import numpy as np

from emissa.app.plots import WAVELENGTH, Plot, Series, style_for
from emissa.app.recipes.inputs import Inputs
from emissa.app.result import Findings, Headline, Table, Value
from emissa.app.transport import bed_plots
from emissa.app.transport.bed_columns import Columns, profile_columns, spectrum_columns
from emissa.app.transport.bed_fits import QUANTITIES, Fitted, fit_extinction, fit_specularity
from emissa.app.transport.bed_recipe import BedRecipe
from emissa.app.transport.bed_setup import Setup, set_up
from emissa.app.transport.engine import Tally, traced
from emissa.app.transport.inversion import Layer, forward, invert_layers, smoothed
from emissa.app.transport.measured import PAIR
from emissa.app.transport.workers import compile_first
from emissa.models.transport import inverse
from emissa.models.transport.cases import Case
from emissa.models.transport.lattice import layer_spacing
from emissa.models.transport.streams import Optics
from emissa.reduction.curve import Curve, Origin, diagonal
from emissa.reduction.log import Log
from emissa.reduction.totals import WARN_BELOW_SHARE, solar_weights, weighted_totals

RECIPE = BedRecipe
_SOLAR_UM, _FEWEST_SOLAR_POINTS = (0.3, 2.5), 15


def _measured_columns(setup: Setup, inputs: Inputs) -> Columns:
    """The measurement, and the slab that is inverted from it and smoothed (Chen 2022, Figure 4.4)."""
    columns = {f"measured_{name}": curve.value for name, curve in setup.measured.items()}
    if not setup.measured.keys() >= set(PAIR):
        return columns
    optics, thickness, degree = (
        Optics(angle_deg=setup.recipe.angle_deg),
        setup.beds[0].thickness_mm,
        setup.recipe.inverse_degree,
    )
    found = invert_layers(
        optics, [Layer(thickness, setup.measured[PAIR[0]], setup.measured[PAIR[1]])], inputs
    )
    fits = [
        smoothed(setup.grid, found.values[f"{name}_per_mm"][0], degree)
        for name in ("absorption", "reduced_scattering")
    ]
    if not (fits[0] and fits[1]):
        inputs.log.note("Too few of the measured points invert for the inverted model to be shown.")
        return columns
    inputs.log.note(
        f"The inverted model has the measurement's coefficients, as polynomials of degree {degree}."
    )
    r, t = forward(optics, fits[0][0] * thickness, fits[1][0] * thickness, inputs)[:2]
    return columns | {f"inverted_{name}": y for name, y in zip(QUANTITIES, (r, t, 1 - r - t), strict=True)}


def _solar_absorptance(setup: Setup, columns: Columns) -> Value | None:
    """Only where the wavelengths cover the sunlight, and closely enough."""
    if np.count_nonzero((setup.grid >= _SOLAR_UM[0]) & (setup.grid <= _SOLAR_UM[1])) < _FEWEST_SOLAR_POINTS:
        return None
    errors = {Origin("noise", "bundles"): diagonal(columns["absorptance_uncertainty"])}
    curve, odd = Curve(setup.grid, columns["absorptance"], errors), np.arange(len(setup.grid)) % 2 == 1
    total, *halves = (
        weighted_totals(part, solar_weights("direct", _SOLAR_UM))[0]
        for part in (curve, curve.select(odd), curve.select(~odd))
    )
    by_grid = abs(halves[0].value - halves[1].value) / 2  # what the spacing of the wavelengths leaves open
    return (
        Value(total.value, math.hypot(total.uncertainty, by_grid))
        if total.measured_share >= WARN_BELOW_SHARE
        else None
    )


def _method(setup: Setup) -> str:
    recipe, bed = setup.recipe, setup.beds[0]
    layers = (bed.diameters_deep - 1) / layer_spacing(bed.volume_fraction) + 1
    body = "a random packing" if recipe.geometry == "random" else "a shifted FCC lattice"
    size = f" of {bed.thickness_mm:.3g} mm" + f" ({layers:.4g} layers)" * (recipe.geometry == "lattice")
    return (
        f"Monte Carlo in {body}{size * (not bed.swept)}, "
        f"at {recipe.angle_deg:g}° and specularity {setup.specularity:.3g}"
    )


def _report_spectrum(setup: Setup, columns: Columns, findings: Findings) -> None:
    grid, shown = setup.grid, len(setup.grid) // 2
    findings.values["thickness_mm"] = Value(setup.beds[0].thickness_mm)
    if solar := _solar_absorptance(setup, columns):
        findings.values["solar_absorptance"] = solar
        findings.headlines.append(Headline("Solar absorptance", solar, "G173 direct, 0.3–2.5 µm"))
    for prefix, title in bed_plots.MODELS.items():
        if math.isfinite(misfit := bed_plots.deviation(columns, prefix, list(setup.measured))):
            name = f"rms_deviation_{title.lower().replace(' ', '_')}"
            findings.values[name] = Value(misfit)
            findings.headlines += [Headline("RMS deviation", Value(misfit), "Monte Carlo")] * (not prefix)
    for name in QUANTITIES:
        spread = columns[f"{name}_uncertainty"]
        value = Value(float(columns[name][shown]), float(spread[shown]))
        findings.values |= {name: value} if len(grid) == 1 else {}
        if not (solar or setup.measured):
            findings.headlines.append(Headline(name.capitalize(), value, f"at {grid[shown]:.4g} µm"))
        findings.comparable.append(
            (name.capitalize(), WAVELENGTH, Series("", grid, columns[name], spread, style_for(grid)))
        )


def _describe(fitted: Fitted, measured: Columns, tally: Tally, log: Log) -> Findings:
    setup = fitted.setup
    columns = spectrum_columns(setup, tally) | measured
    findings = Findings(method=_method(setup), values=dict(fitted.values))
    findings.headlines += [
        Headline(name.capitalize(), value, "fitted") for name, value in fitted.values.items()
    ]
    findings.tables = {
        "spectrum": Table("Results", columns),
        **fitted.tables,
        "profile": Table("Depth", profile_columns(setup, tally)),
    }
    if setup.beds[0].swept:
        findings.values["beds"] = Value(len(setup.beds))
        largest = max(float(columns[f"{name}_uncertainty"].max()) for name in QUANTITIES)
        findings.headlines.append(
            Headline("Beds", findings.values["beds"], f"standard errors up to {largest:.2g}")
        )
        findings.plots = bed_plots.sweep_plots(setup, columns)
        return findings
    _report_spectrum(setup, columns, findings)
    findings.plots = [
        *bed_plots.comparison_plots(setup, columns),
        *bed_plots.spectrum_plots(setup, columns, tally),
    ]
    if index := fitted.tables.get("index"):
        k = Series("Fitted", setup.grid, index.columns["k"], index.columns["k_uncertainty"], "points")
        findings.plots.append(Plot("Fitted k", "The first particle's k", "k", [k], log_y=True))
    return findings


def run(recipe: BedRecipe, inputs: Inputs) -> Findings:
    setup = set_up(recipe, inputs)
    compile_first(inverse.warm_up, inputs)
    fit = {"specularity": fit_specularity, "k": fit_extinction}.get(recipe.fit or "")
    fitted = fit(setup, inputs) if fit else Fitted(setup)
    setup = fitted.setup
    cases: list[Case] = [
        *(setup.bed_case(*point) for point in setup.points),
        *(setup.sphere_case(*point) for point in setup.points),
    ]
    describe = partial(_describe, fitted, _measured_columns(setup, inputs))
    return describe(traced(cases, recipe.effort, inputs, describe=describe), inputs.log)
