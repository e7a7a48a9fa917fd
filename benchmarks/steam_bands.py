"""The built-in steam model's error against a narrow-band table, and the fit that gave its coefficients.

python benchmarks/steam_bands.py TABLE [--fit]
"""

import sys
import tomllib
from functools import partial
from itertools import product

import numpy as np
from measure import report
from scipy.optimize import least_squares

from emissa.models.receivers.bands import Gas, band_transmittance, fitted_steam, steam_bands, tabulated_steam
from emissa.models.receivers.spectral_points import planck_shape
from emissa.resources import read_resource

KELVINS = np.array([300.0, 600, 1000, 1500, 2000, 2500])
rows = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1)
WAVENUMBER, TABLE = rows[:, 0], tabulated_steam(rows[:, 0], KELVINS, rows[:, 1:].T)


def absorptances(table: object, kelvins: object, paths: object) -> np.ndarray:
    """By temperature, path and wavenumber. A path is a pressure in bar and a length in m."""
    model = steam_bands(table)
    return np.array(
        [
            [1 - band_transmittance(*model(Gas(1, 0, bar), WAVENUMBER, t), m) for bar, m in paths]
            for t in kelvins
        ]
    )


def refit() -> None:
    """To the bands' absorptances, and to their means under cool and hot blackbodies."""
    paths = [(1, length) for length in (0.03, 0.3, 2, 8, 30, 100)]
    wanted = absorptances(TABLE, KELVINS, paths)
    planck = np.array([25 * planck_shape(WAVENUMBER, kelvin) for kelvin in (600, 1200, 2400)])

    def unpacked(x: np.ndarray) -> dict:
        return {"wings": x[:3], "bands": x[3:].reshape(-1, 8)}

    def misses(x: np.ndarray) -> np.ndarray:
        miss = absorptances(partial(fitted_steam, fit=unpacked(x)), KELVINS, paths) - wanted
        return np.append(
            miss * np.sqrt(planck[1:].mean(axis=0)), 0.05 * (miss @ planck.T) / (wanted @ planck.T)
        )

    stored = tomllib.loads(read_resource("gases.toml"))["steam"]
    start, low = (
        np.append(stored["wings"], stored["bands"]),
        [0, -5, 0.1] + [0, -5, 0, -500, 10, 10, 0, 0.7] * 6,
    )
    best = unpacked(
        least_squares(misses, start, bounds=(low, np.inf), x_scale=np.abs(start) + 0.01, max_nfev=150).x
    )
    print("wings =", [float(f"{x:.4g}") for x in best["wings"]])
    print(
        "bands = [", *(f"    {[float(f'{x:.4g}') for x in band]}," for band in best["bands"]), "]", sep="\n"
    )


def errors() -> None:
    for low, high in ((1000, 2500), (300, 600)):
        kelvins, paths = (
            KELVINS[(low <= KELVINS) & (high >= KELVINS)],
            list(product((1, 10), (0.1, 0.5, 1.6, 5, 16))),
        )
        planck = np.array([25 * planck_shape(WAVENUMBER, kelvin) for kelvin in (1000, 1500, 2000, 2500)])
        own, wanted = (absorptances(table, kelvins, paths) @ planck.T for table in (fitted_steam, TABLE))
        report(f"Absorptivity of steam at {low}–{high} K, largest error", np.abs(own - wanted).max(), "")
        report("  RMS", np.sqrt(np.mean((own - wanted) ** 2)), "")
        miss = absorptances(fitted_steam, kelvins, paths) - absorptances(TABLE, kelvins, paths)
        emitted = np.array(
            [part @ (25 * planck_shape(WAVENUMBER, t)) for part, t in zip(miss, kelvins, strict=True)]
        )
        report("Its emissivity, largest error", np.abs(emitted).max(), "")
        report("  RMS", np.sqrt(np.mean(emitted**2)), "")


refit() if "--fit" in sys.argv else errors()
