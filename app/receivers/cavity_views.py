"""The values, tables and plots of a solved gas receiver."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import product

import numpy as np

from emissa.app.plots import Picture, Plot, Series
from emissa.app.receivers.cavity_recipe import SWEPT, Sweep
from emissa.app.result import Findings, Headline, Table, Value
from emissa.instruments.errors import InputError
from emissa.instruments.spectrum import Array
from emissa.models.receivers.cavity import Receiver, State
from emissa.models.receivers.chords import FRONT_RINGS
from emissa.reduction.log import Log

_LOSSES = {"gas_loss": "Gas", "back_plate_loss": "Back plate", "wall_loss": "Wall", "window_loss": "Window"}
_DEPTH, _RADIUS, _KELVIN = "Distance from the aperture (m)", "Radius (m)", "Temperature (K)"
_MOST_LINES = 14


def _mean(batches: Array) -> Value:
    return Value(float(batches.mean()), float(batches.std(ddof=1) / math.sqrt(len(batches))))


def values_of(receiver: Receiver, state: State) -> dict[str, Value]:
    windowed, error = receiver.window_solar[1] < 1, _mean(state.losses.sum(axis=1)).uncertainty or 0.0
    most_flow = receiver.sunlight_W / receiver.rise
    values = {"efficiency": Value(state.flow_kg_per_s / most_flow, error)}
    values |= {
        name: _mean(column)
        for name, column in zip(list(_LOSSES)[: 3 + windowed], state.losses.T, strict=False)
    }
    if windowed:
        values["reflection_loss"] = Value(receiver.window_solar[0])
        values["window_solar_transmittance"] = Value(receiver.window_solar[1])
        values["window_K"] = Value(float(state.kelvins[-1]))
    return values | {
        "mass_flow_kg_per_s": Value(state.flow_kg_per_s, error * most_flow),
        "back_plate_K": Value(float(state.kelvins[receiver.cells :][: receiver.cavity.rings].mean())),
        "energy_imbalance": Value(state.imbalance),
    }


def _middles(edges: Array) -> Array:
    return (edges[1:] + edges[:-1]) / 2


def _fields(receiver: Receiver, kelvins: Array) -> tuple[dict[str, Table], list[Plot]]:
    cavity = receiver.cavity
    depths, squares = (
        np.linspace(0, cavity.length, cavity.slices + 1),
        np.linspace(0, cavity.radius**2, cavity.rings + 1),
    )
    z, r, edges = _middles(depths), np.sqrt(_middles(squares)), np.sqrt(squares)
    gas, back, wall, front, _ = np.split(
        kelvins, np.cumsum([receiver.cells, cavity.rings, cavity.slices, FRONT_RINGS])
    )
    gas, front_r = (
        gas.reshape(cavity.slices, cavity.rings),
        np.sqrt(_middles(np.linspace(cavity.aperture**2, cavity.radius**2, FRONT_RINGS + 1))),
    )
    ends = [("Back plate", np.full(len(r), cavity.length), r, back), ("Front", 0 * front_r, front_r, front)][
        : 1 + (cavity.aperture < cavity.radius)
    ]
    surfaces = [
        {"surface": name.lower(), "z_m": depth, "r_m": radius, "temperature_K": kelvin}
        for name, *columns in (*ends, ("Wall", z, np.full(len(z), cavity.radius), wall))
        for depth, radius, kelvin in np.column_stack(columns)
    ]
    cells = {
        "z_m": np.repeat(z, cavity.rings),
        "r_m": np.tile(r, cavity.slices),
        "temperature_K": gas.ravel(),
    }
    picture = Picture(
        _KELVIN, depths, np.append(-edges[:0:-1], edges), np.hstack([gas[:, ::-1], gas]).ravel()
    )
    a, b, length = cavity.aperture, cavity.radius, cavity.length
    outline = Series(
        "Walls",
        np.array([0, 0, length, length, 0, 0]),
        np.array([a, b, b, -b, -b, -a]),
        style="bars",
        colour=2,
    )
    along = [
        Series("Gas, mean", z, gas.mean(axis=1)),
        Series("Gas on the axis", z, gas[:, 0]),
        Series("Gas by the wall", z, gas[:, -1]),
        Series("Wall", z, wall),
    ]
    across = [*(Series(name, x, y) for name, _, x, y in ends), Series("Gas at the outlet", r, gas[-1])]
    plots = [
        Plot("Field", "The gas's temperature", _RADIUS, [outline], _DEPTH, picture=picture, to_scale=True),
        Plot("Along", "Temperatures along the cavity", _KELVIN, along, _DEPTH),
        Plot("Across", "Temperatures across the cavity", _KELVIN, across, _RADIUS),
    ]
    return {"field": Table("Gas cells", cells), "surfaces": Table.of_rows("Surfaces", surfaces)}, plots


def describe(receiver: Receiver, state: State) -> Findings:
    values, (tables, plots) = values_of(receiver, state), _fields(receiver, state.kelvins)
    shares: list[dict[str, float | str]] = [
        {
            "quantity": name.replace("efficiency", "taken_up_by_the_gas"),
            "share_of_sunlight": value.value,
            "share_of_sunlight_uncertainty": value.uncertainty or math.nan,
            "power_kW": value.value * receiver.sunlight_W / 1000,
        }
        for name, value in values.items()
        if name == "efficiency" or name.endswith("_loss")
    ]
    headlines = [
        Headline("Efficiency", values["efficiency"], f"from {receiver.inlet_K:g} to {receiver.outlet_K:g} K"),
        Headline(
            "Mass flow (kg/s)",
            values["mass_flow_kg_per_s"],
            f"for {receiver.sunlight_W / 1e6:.4g} MW of sunlight",
        ),
        Headline("Back plate (K)", values["back_plate_K"], "its mean temperature"),
    ]
    return Findings(headlines, "", values, {"balance": Table.of_rows("Balance", shares), **tables}, plots)


def _sweep_plots(sweep: Sweep, table: Table) -> list[Plot]:
    (along, x), *others = sweep.lists.items()
    names = [
        ", ".join(SWEPT[other][1].format(value) for (other, _), value in zip(others, values, strict=True))
        for values in product(*(values for _, values in others))
    ]

    def series(quantity: str, line: int, name: str, colour: int) -> list[Series]:
        y, error = (
            np.reshape(table.columns.get(column, [math.nan] * len(table)), (len(x), -1))[:, line]
            for column in (quantity, f"{quantity}_uncertainty")
        )
        return [
            Series(name, np.array(x), y, error, "points", colour),
            Series("", np.array(x), y, style="faint", colour=colour),
        ]

    lines, label = list(enumerate(names))[:_MOST_LINES], SWEPT[along][0]
    efficiencies = [part for i, name in lines for part in series("efficiency", i, name, i)]
    plots = [Plot("Sweep", "The efficiency", "Efficiency", efficiencies, label)]
    for i, name in lines:
        losses = [
            part
            for colour, (quantity, origin) in enumerate(_LOSSES.items())
            if quantity in table.columns
            for part in series(quantity, i, origin, colour)
        ]
        plots.append(
            Plot(
                "Losses",
                "Emission by origin" + f", {name}" * bool(name),
                "Share of the sunlight",
                losses,
                label,
            )
        )
    return plots


def with_sweep(
    base: Findings, sweep: Sweep, found: Mapping[int, dict[str, Value] | InputError], log: Log
) -> Findings:
    rows = []
    for i, point in enumerate(sweep.points()):
        values, row = found.get(i), dict[str, float | str](point)
        for name, value in base.values.items():
            own = values.get(name, Value(math.nan)) if isinstance(values, dict) else Value(math.nan)
            if name not in ("net_radiation_efficiency", "window_solar_transmittance"):
                row |= {name: own.value} | (
                    {f"{name}_uncertainty": own.uncertainty or math.nan} if value.uncertainty else {}
                )
        status = values.cause if isinstance(values, InputError) else "solved" if values else "not yet solved"
        rows.append(row | {"status": status})
    if failed := [error for error in found.values() if isinstance(error, InputError)]:
        log.warn(f"{len(failed)} of the sweep's {len(rows)} receivers have no efficiency. {failed[0].cause}")
    table = Table.of_rows("Sweep", rows)
    return replace(
        base, tables={"sweep": table, **base.tables}, plots=[*_sweep_plots(sweep, table), *base.plots]
    )
