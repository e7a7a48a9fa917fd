"""Adding-doubling and its inverse over whole spectra, on all cores, with uncertainties."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import TypeVar

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray

from emissa.app.headings import uncertainty_column
from emissa.app.recipes.inputs import Inputs
from emissa.app.transport.workers import compile_first, on_threads
from emissa.instruments.spectrum import Array
from emissa.models.transport.adding_doubling import slabs
from emissa.models.transport.inverse import SOLVED, Inversion, invert, warm_up
from emissa.models.transport.streams import Optics
from emissa.reduction.curve import Curve, sum_errors

Part = TypeVar("Part")
_CHUNK = 64


def _in_chunks(work: Callable[[slice], Part], count: int, step: str, inputs: Inputs) -> list[Part]:
    compile_first(warm_up, inputs)
    chunks = -(-count // _CHUNK)
    return on_threads(
        lambda i: work(slice(i * _CHUNK, (i + 1) * _CHUNK)),
        chunks,
        inputs,
        lambda share: inputs.report(step, share=share),
    )


def forward(optics: Optics, absorbing: Array, reduced: Array, inputs: Inputs) -> Array:
    """As `slabs`."""
    return np.hstack(
        _in_chunks(
            lambda part: slabs(optics, absorbing[part], reduced[part]),
            len(reduced),
            "adding-doubling",
            inputs,
        )
    )


@dataclass(frozen=True, eq=False)
class Layer:
    thickness_mm: float
    reflectance: Curve
    transmittance: Curve
    thickness_uncertainty_mm: float = 0.0


@dataclass(frozen=True, eq=False)
class Inverted:
    status: NDArray[np.str_]
    values: dict[str, tuple[Array, Array]]
    """By the name of its column, each quantity with its standard uncertainty."""
    residual: Array

    def columns(self) -> dict[str, Array]:
        found: dict[str, Array] = {}
        for name, (value, uncertainty) in self.values.items():
            found |= {name: value, uncertainty_column(name): uncertainty}
        return found


def quantities(found: Inversion, asymmetry: float, spread: Callable[[Array], Array]) -> Inverted:
    """`spread` gives the uncertainty of whatever has these slopes by the measurements."""
    (absorption, reduced), by_absorption, by_reduced = (
        found.coefficients.T,
        found.gain[:, 0],
        found.gain[:, 1],
    )
    values = {
        "absorption_per_mm": (absorption, spread(by_absorption)),
        "reduced_scattering_per_mm": (reduced, spread(by_reduced)),
    }
    for name, factor in (("albedo", 1 / (1 - asymmetry)), ("reduced_albedo", 1.0))[: 2 if asymmetry else 1]:
        total = np.maximum(absorption + factor * reduced, 1e-100)
        slopes = (
            factor
            * (absorption[:, None] * by_reduced - reduced[:, None] * by_absorption)
            / total[:, None] ** 2
        )
        values[name] = factor * reduced / total, spread(slopes)
    return Inverted(found.status, values, found.residual)


def invert_layers(optics: Optics, layers: Sequence[Layer], inputs: Inputs) -> Inverted:
    """All their spectra are on one grid."""
    curves = [curve for layer in layers for curve in (layer.reflectance, layer.transmittance)]
    measured = np.column_stack([curve.value for curve in curves])
    sigma = np.nan_to_num(np.column_stack([curve.uncertainty() for curve in curves]))
    thicknesses = np.array([layer.thickness_mm for layer in layers])
    parts = _in_chunks(
        lambda part: invert(optics, thicknesses, measured[part], sigma[part]), len(sigma), "inverting", inputs
    )
    found = Inversion(*(np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(Inversion)))
    # Thicknesses that disagree by more than their stated errors have that much error besides.
    used = np.isfinite(found.residual)
    scatter = np.nansum(found.residual**2, axis=1) / np.maximum(used.sum(axis=1) - 2, 1)
    excess = np.maximum(scatter - (used * sigma**2).sum(axis=1) / np.maximum(used.sum(axis=1), 1), 0)
    relative = np.array([layer.thickness_uncertainty_mm for layer in layers]) / thicknesses

    def spread(slopes: Array) -> Array:
        slopes = np.nan_to_num(slopes)
        errors = sum_errors(curve.scaled(slope).errors for curve, slope in zip(curves, slopes.T, strict=True))
        variance = Curve(curves[0].wavelength, np.zeros(len(slopes)), errors).uncertainty() ** 2
        by_thickness = (slopes * found.by_thickness).reshape(len(slopes), -1, 2).sum(axis=2) * relative
        variance += (by_thickness**2).sum(axis=1) + excess * (slopes**2).sum(axis=1) * (used.sum(axis=1) > 2)
        return np.where((found.status == SOLVED) & (variance > 0), np.sqrt(variance), np.nan)

    return quantities(found, optics.asymmetry, spread)


def smoothed(wavelength: Array, values: Array, degree: int) -> tuple[Array, Array] | None:
    """A polynomial's values where there are `values`, and its coefficients; None if they are too few."""
    if (known := ~np.isnan(values)).sum() <= degree + 1:
        return None
    polynomial = Polynomial.fit(wavelength[known], values[known], degree)
    coefficients = polynomial.convert().coef
    return np.where(known, polynomial(wavelength), np.nan), np.pad(
        coefficients, (0, degree + 1 - len(coefficients))
    )
