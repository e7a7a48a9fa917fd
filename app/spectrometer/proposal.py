"""Propose recipes for a heap of files, from their names and contents."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from emissa.app.drafts import with_entry
from emissa.app.recipes.schema import FORMAT
from emissa.app.spectrometer.names import Name, read_name, sample_names
from emissa.app.spectrometer.recipe import window_method_of
from emissa.instruments.spectrum import Spectrum, SpectrumFile
from emissa.reduction import units
from emissa.reduction.roles import CERTIFICATE_ROLES, SIGNAL_ROLES, checklist

Document = dict[str, Any]
Span = tuple[float, float]
_SECOND = {
    "reference": "reference2",
    "window_reference": "window_reference2",
    "reference_certificate": "reference2_certificate",
}
_INFRARED_UM = 3.5
_SAME_RANGE = 0.75


@dataclass(frozen=True, eq=False)
class _Item:
    """A spectrum that could fill a role."""

    source: Document
    spectrum: Spectrum
    name: Name
    role: str
    span: Span

    @property
    def folder(self) -> tuple[str, ...]:
        return Path(self.source["file"]).parent.parts


def _item(source: Document, spectrum: Spectrum, name: Name) -> _Item | None:
    x = spectrum.x[spectrum.x > 0]
    if name.role is None or len(x) < 2:
        return None
    unit = spectrum.x_unit or units.evident_x_unit(x)
    # A doubtful axis is asked about later. Until then any unit serves to group like files.
    ends = units.to_micrometres(np.array([x.min(), x.max()]), unit if unit in units.X_UNIT_NAMES else "nm")
    role = name.role
    if role == "window" and "transmittance" in (name.quantity, None if name.quantity else spectrum.quantity):
        role = "window_transmittance"
    return _Item(source, spectrum, name, role, (float(ends.min()), float(ends.max())))


def _items(file: SpectrumFile) -> list[_Item]:
    main = [(place, spectrum) for place, spectrum in enumerate(file.spectra, 1) if not spectrum.auxiliary]
    source, name = {"file": file.path.as_posix()}, read_name(file.path.name)
    quantities = [spectrum.quantity for _, spectrum in main]
    if file.format == "Cary CSV" and len(main) > 1:
        found = [
            _item(source | {"spectrum": place}, s, read_name(s.name, of_file=False)) for place, s in main
        ]
    elif quantities.count("reflectance") == 1 and quantities.count("transmittance") == 1:
        name = (
            replace(name, role="sample") if name.role == "zeroline" else name
        )  # "dark" names a material here
        wanted = [(place, s) for place, s in main if s.quantity in ("reflectance", "transmittance")]
        found = [
            _item(source | {"spectrum": place}, s, replace(name, quantity=s.quantity)) for place, s in wanted
        ]
    else:
        found = [_item(source, spectrum, name) for _, spectrum in main[:1]]
    return [item for item in found if item]


def _overlap(a: Span, b: Span) -> tuple[float, float]:
    """On a logarithmic axis: the share of `a` that `b` covers, and their overlap over their union."""
    shared = max(0.0, math.log(min(a[1], b[1]) / max(a[0], b[0])))
    return shared / (math.log(a[1] / a[0]) or 1), shared / (math.log(max(a[1], b[1]) / min(a[0], b[0])) or 1)


def _refined(item: _Item, items: Sequence[_Item]) -> _Item:
    """Settle what a name leaves open by looking at the files beside it."""
    others = [other for other in items if other is not item and _overlap(other.span, item.span)[0] > 0.5]
    role, spectrum = item.role, item.spectrum
    if role == "reference" and spectrum.quantity in (None, "reflectance") and np.nanmax(spectrum.y) <= 1.02:
        measured = [o.spectrum for o in others if o.role == "reference" and not o.name.monitor]
        if any((s.quantity, s.y_unit) != (spectrum.quantity, spectrum.y_unit) for s in measured):
            role = "reference_certificate"
    if role == "reference" and item.name.baseline:  # the word is used for the 0 % line as well as the 100 %
        levels = [
            np.nanmedian(o.spectrum.y)
            for o in others
            if o.role == "reference" and o.spectrum.y_unit == spectrum.y_unit
        ]
        role = "zeroline" if levels and abs(np.nanmedian(spectrum.y)) < 0.1 * min(levels) else role
    # Some spheres label everything %T. Then the window's own transmittance is the one that is named so.
    named_elsewhere = any(other.role == role and other.name.quantity for other in others)
    if role == "window_transmittance" and not item.name.quantity and named_elsewhere:
        role = "window"
    if item.name.second and role in _SECOND:
        two = any(other.role == "window_reference" and other.name.second for other in (item, *others))
        role = _SECOND[role] if two else role
    return replace(item, role=role)


def _shared_depth(items: Sequence[_Item]) -> int:
    """How many folders deep the files' paths agree."""
    agreeing = [len(set(names)) == 1 for names in zip(*(item.folder for item in items), strict=False)]
    return [*agreeing, False].index(False)


def _natural(item: _Item) -> list[str]:
    return [
        part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", item.source["file"].lower())
    ]


def _best(
    items: Sequence[_Item], role: str, sample: _Item, quantity: str, *, monitor: bool = False
) -> list[_Item]:
    """The files of a role that were measured over the sample's range, and lie nearest to it:
    one, or its repeats.
    """
    span = sample.span
    found = [item for item in items if (item.role, item.name.monitor) == (role, monitor)]
    if role in ("zeroline", "reference"):
        named = [item for item in found if item.name.quantity == quantity]
        found = named or [item for item in found if item.name.quantity is None]
    found = [item for item in found if _overlap(span, item.span)[0] > 0.6]
    if not found:
        return []

    def nearness(item: _Item) -> tuple[int, bool]:
        return _shared_depth([item, sample]), item.folder == sample.folder

    nearest = max(map(nearness, found))
    found = [item for item in found if nearness(item) == nearest]
    best = max(_overlap(span, item.span)[1] for item in found)
    found = [item for item in found if _overlap(span, item.span)[1] > best - 0.05]
    # Two coupons that the names do not tell apart are for the user to choose between.
    unlike = len({(item.name.sample.lower(), item.name.baseline, item.folder) for item in found}) > 1 or (
        role in CERTIFICATE_ROLES and len(found) > 1
    )
    return [] if unlike else found


def _sources(items: Sequence[_Item]) -> list[Document]:
    return [item.source for item in items]


def _fill(entry: Document, quantity: Any, sample: _Item, items: Sequence[_Item]) -> None:
    """Give a range the files that it can use and does not have."""
    method = window_method_of(entry) if quantity == "reflectance" else None
    for role in (role.key for role in checklist(entry["protocol"], quantity, method) if role.key != "sample"):
        if role == "reference_certificate" and quantity == "transmittance":
            continue
        for key, monitor in ((role, False), (f"{role}_monitor", True)):
            usable = not monitor or (role in SIGNAL_ROLES and entry["protocol"] != "calibrated")
            if (
                usable
                and key not in entry
                and (found := _best(items, role, sample, quantity, monitor=monitor))
            ):
                entry[key] = _sources(found)


def _quantity(item: _Item, items: Sequence[_Item]) -> str:
    if item.name.quantity:
        return item.name.quantity
    referenced = _best(items, "reference_certificate", item, "reflectance")
    return (
        "transmittance"
        if item.spectrum.quantity in ("transmittance", "absorbance") and not referenced
        else "reflectance"
    )


def _range(scans: Sequence[_Item], quantity: str, items: Sequence[_Item], in_cell: bool) -> Document:
    signals = [scan for scan in scans if not scan.name.monitor]
    first = signals[0]

    def has(role: str) -> bool:
        return bool(_best(items, role, first, quantity))

    raw = first.spectrum.quantity == "signal" or has("reference")
    entry: Document = {"protocol": "direct" if raw else "calibrated", "sample": _sources(signals)}
    if quantity == "reflectance" and not in_cell and (has("window") or has("window_transmittance")):
        entry["window_method"] = 0
        if raw:
            entry["protocol"] = "solarpaces-ftir" if first.span[1] > _INFRARED_UM else "solarpaces-uvvis"
    if monitors := [scan for scan in scans if scan.name.monitor]:
        entry["sample_monitor"] = _sources(monitors)
    _fill(entry, quantity, first, items)
    return entry


def _by_folder(name: str, scans: Sequence[_Item]) -> dict[str, Sequence[_Item]]:
    """Folders may hold the ranges of one sample.

    Where they hold the same range, they are separate measurements.
    """
    depth = _shared_depth(scans)
    name = name or scans[0].folder[max(depth, 1) - 1]
    signals = [scan for scan in scans if not scan.name.monitor]
    if not any(
        a.folder != b.folder
        and _overlap(a.span, b.span)[1] > _SAME_RANGE
        and _quantity(a, ()) == _quantity(b, ())
        for a, b in combinations(signals, 2)
    ):
        return {name: scans}
    parts: dict[tuple[str, ...], list[_Item]] = {}
    for scan in scans:
        parts.setdefault(scan.folder[depth : depth + 1], []).append(scan)
    split = (_by_folder(", ".join((name, *folder)), part) for folder, part in parts.items())
    return {title: group for found in split for title, group in found.items()}


def _by_sample(scans: Sequence[_Item]) -> dict[str, list[_Item]]:
    samples: dict[str, list[_Item]] = {}
    for scan, name in zip(scans, sample_names([scan.name for scan in scans]), strict=True):
        samples.setdefault(name, []).append(scan)
    return samples


def _document(name: str, scans: Sequence[_Item], items: Sequence[_Item]) -> Document:
    groups: list[tuple[str, list[_Item]]] = []
    for scan in sorted(scans, key=lambda scan: scan.name.monitor):
        quantity = _quantity(scan, items)
        alike = (g for q, g in groups if q == quantity and _overlap(g[0].span, scan.span)[1] > _SAME_RANGE)
        if group := next(alike, None):
            group.append(scan)
        elif not scan.name.monitor:
            groups.append((quantity, [scan]))
    groups.sort(key=lambda group: group[1][0].span)
    document: Document = {"format": FORMAT, "kind": "spectrometer", "name": name}
    if {quantity for quantity, _ in groups} == {"reflectance", "transmittance"}:
        first = groups[0][1][0]
        window_r, window_t = (_best(items, role, first, "") for role in ("window", "window_transmittance"))
        if window_r and window_t and window_r[0].spectrum.quantity != "signal":
            document["cell"] = {
                "window_reflectance": _sources(window_r),
                "window_transmittance": _sources(window_t),
            }
    for quantity, group in groups:
        document.setdefault(quantity, []).append(_range(group, quantity, items, "cell" in document))
    return document


def _all_items(files: Sequence[SpectrumFile]) -> list[_Item]:
    items = sorted((item for file in files for item in _items(file)), key=_natural)
    # Beside a reference and another sample, a file that is only called "quartz" is more likely the window.
    if {"reference", "sample"} <= {item.role for item in items if not item.name.glass}:
        glass = [item for item in items if item.name.glass]
        items = [
            _item(i.source, i.spectrum, replace(i.name, role="window")) or i if i in glass else i
            for i in items
        ]
    calibration = [item for item in items if item.role != "sample"]
    return [item if item.role == "sample" else _refined(item, calibration) for item in items]


def holds_a_sample(file: SpectrumFile) -> bool:
    return any(item.role == "sample" for item in _items(file))


def propose(files: Sequence[SpectrumFile]) -> list[Document]:
    """A recipe for each sample among the files. All of them share the calibration files."""
    items = _all_items(files)
    calibration = [item for item in items if item.role != "sample"]
    samples = _by_sample([item for item in items if item.role == "sample"])
    documents = [
        _document(title, group, calibration)
        for name, scans in samples.items()
        for title, group in _by_folder(name, scans).items()
    ]
    return [document for document in documents if "reflectance" in document or "transmittance" in document]


def complete(document: Document, known: Sequence[SpectrumFile], new: Sequence[SpectrumFile]) -> Document:
    """A recipe with its empty roles filled from `new` files. Its sample's files are among the `known`."""
    by_file = {item.source["file"]: item for item in _all_items(known)}
    items, completed = _all_items(new), dict(document)
    for quantity in ("reflectance", "transmittance"):
        entries = [dict(entry) for entry in document.get(quantity, ())]
        for entry in entries:
            sample = entry.get("sample")
            if isinstance(sample, list) and sample[0]["file"] in by_file:
                _fill(entry, quantity, by_file[sample[0]["file"]], items)
        completed |= {quantity: entries} if entries else {}
    return completed


def as_separate_samples(document: Document, count: int) -> list[Document]:
    """A recipe for each of `count` repeats. A range with another number of them is left with no sample."""
    documents = []
    for place in range(count):
        own = document | {"name": f"{document.get('name', 'Sample')} {place + 1}"}
        for quantity in ("reflectance", "transmittance"):
            for i, entry in enumerate(document.get(quantity, ())):
                for role in ("sample", "sample_monitor"):
                    if isinstance(sources := entry.get(role), list):
                        own = with_entry(
                            own, (quantity, i, role), [sources[place]] if len(sources) == count else None
                        )
        documents.append(own)
    return documents
