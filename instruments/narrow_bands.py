"""A table of a gas's mean absorption coefficient: a row for each band, and a column for each temperature."""

import re
from typing import NamedTuple

import numpy as np

from emissa.instruments.errors import InputError
from emissa.instruments.sheet import Sheet
from emissa.instruments.spectrum import Array

_KELVIN = re.compile(r"(?:T\s*=?\s*)?(\d{3,4}(?:\.\d+)?)\s*\(?K\)?", re.I)
_WAVENUMBER = re.compile(r"cm\W{0,2}[-⁻][1¹]|1/cm|wavenumber", re.I)
_LAYOUT = "Head the columns like this: nu_cm-1, 300K, 600K, 1000K."
_WIDEST_GAP = 8
"""In usual steps. A wider one would be bridged by a line that no data support."""


class BandTable(NamedTuple):
    wavenumbers: Array
    kelvins: Array
    coefficients: Array
    """A row for each temperature."""


def read_band_table(sheet: Sheet) -> BandTable:
    place, headings = sheet.headings()
    named = [
        name for name in headings if _WAVENUMBER.search(name) or re.search(r"\d", name)
    ]  # and no remarks
    named.sort(key=lambda name: not _WAVENUMBER.search(name))
    where = sheet.place(max(place, 0))
    if len(named) < 2 or not _WAVENUMBER.search(named[0]):
        raise InputError(
            "There is no column of wavenumbers with temperatures beside it.", _LAYOUT, place=where
        )
    kelvins = []
    for name in named[1:]:
        if not (found := _KELVIN.fullmatch(name.strip())) or float(found[1]) in kelvins:
            raise InputError(f"“{name[:40]}” is not a temperature of its own.", _LAYOUT, place=where)
        kelvins.append(float(found[1]))
    rows: dict[float, list[float]] = {}
    for row, (wavenumber, *values) in sheet.records(place + 1, [headings.index(name) for name in named]):
        if not all(0 <= value < np.inf for value in (wavenumber, *values)):
            cause = "A cell of this row is empty or negative."
            raise InputError(cause, "Write 0 where the gas is clear.", place=sheet.place(row))
        if rows.setdefault(wavenumber, values) != values:
            raise InputError(f"{wavenumber:g} cm⁻¹ is there twice.", "Keep one row.", place=sheet.place(row))
    if len(rows) < 2:
        raise InputError("The table has fewer than two bands.", _LAYOUT)
    wavenumbers, order = np.array(sorted(rows)), np.argsort(kelvins)
    table, steps = np.array([rows[wavenumber] for wavenumber in wavenumbers]).T, np.diff(wavenumbers)
    absorbing = table[:, 1:].any(axis=0) | table[:, :-1].any(axis=0)
    if len(gaps := np.flatnonzero(absorbing & (steps > _WIDEST_GAP * np.median(steps)))):
        cause = f"There is no row between {wavenumbers[gaps[0]]:g} and {wavenumbers[gaps[0] + 1]:g} cm⁻¹."
        raise InputError(cause, "Add the missing rows, or a row of zeros at each end of the gap.")
    return BandTable(wavenumbers, np.array(kelvins)[order], table[order])
