"""What running a recipe gives."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from emissa.app import __version__
from emissa.app.plots import Plot, Series
from emissa.instruments.spectrum import SpectrumFile
from emissa.reduction.curve import Curve

COVERAGE_STATEMENT = "± is one standard uncertainty (k = 1)"


@dataclass(frozen=True)
class Value:
    value: float
    uncertainty: float | None = None

    def __str__(self) -> str:
        """Rounded to the uncertainty's first digit, or its first two if that is a 1 or a 2."""
        if not math.isfinite(self.value):
            return "—"
        if not self.uncertainty or not math.isfinite(self.uncertainty):
            return f"{self.value:.4g}" if not 0.01 <= abs(self.value) < 1 else f"{self.value:.4f}"
        if 0 < abs(self.value) < 1e-3 and self.uncertainty < abs(self.value):
            power = math.floor(math.log10(abs(self.value)))
            return f"({Value(self.value / 10**power, self.uncertainty / 10**power)})e{power}".replace(
                "e-", "e−"
            )
        finest = 4 if abs(self.value) >= 0.01 else 12
        decimals = max(0, min(finest, -math.floor(math.log10(self.uncertainty / 3))))
        shown = max(self.uncertainty, 10.0**-decimals)
        return f"{self.value:.{decimals}f} ± {shown:.{decimals}f}"


@dataclass(frozen=True)
class Headline:
    title: str
    value: Value
    detail: str


@dataclass(frozen=True, eq=False)
class Table:
    title: str
    columns: Mapping[str, Any]
    """Columns of equal length, as arrays or lists. NaN is a missing value."""

    @classmethod
    def of_rows(cls, title: str, rows: Sequence[Mapping[str, float | str]]) -> "Table":
        names = dict.fromkeys(name for row in rows for name in row)
        return cls(title, {name: [row.get(name, math.nan) for row in rows] for name in names})

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))


@dataclass(frozen=True, eq=False)
class ReducedSpectrum:
    quantity: str
    curve: Curve
    temperature_K: float | None = None
    derived: bool = False
    """It only restates the others, so a fit to all of them would count their data twice."""


@dataclass(eq=False)
class Findings:
    """The part of a result that a kind of recipe fills in."""

    headlines: list[Headline] = field(default_factory=list)
    method: str = ""
    values: dict[str, Value] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    """By the name of their CSV file."""
    plots: list[Plot] = field(default_factory=list)
    """The first is the result's figure."""
    comparable: list[tuple[str, str, Series]] = field(default_factory=list)
    """What can be laid over other results: the quantity, the axis label and the series."""

    spectra: list[ReducedSpectrum] = field(default_factory=list)
    """What a model can be fitted to."""
    solution: dict[str, Any] = field(default_factory=dict)
    """What a fit has found, for the form to show and to go on from."""
    materials: dict[str, dict[str, Any]] = field(default_factory=dict)
    """By name, what can be kept as a recipe's material."""

    @property
    def has_uncertainties(self) -> bool:
        columns = (name for table in self.tables.values() for name in table.columns)
        return any(value.uncertainty for value in self.values.values()) or any(
            "uncertainty" in name for name in columns
        )

    @property
    def main_table(self) -> tuple[str, Table]:
        name = next(name for name in ("spectrum", *self.tables) if name in self.tables)
        return name, self.tables[name]


@dataclass(frozen=True, eq=False)
class Result:
    recipe: Any
    """The checked recipe, with absolute paths."""
    findings: Findings
    warnings: Sequence[str]
    notes: Sequence[str]
    inputs: Sequence[SpectrumFile]
    synthetic: bool
    version: str = __version__
    """Of the program that calculated it."""

    @property
    def name(self) -> str:
        return str(self.recipe.name or "Unnamed sample")

    @property
    def materials(self) -> dict[str, dict[str, Any]]:
        """Those of the findings, which stay synthetic wherever they are used."""
        label = {"synthetic": True} if self.synthetic else {}
        return {name: entry | label for name, entry in self.findings.materials.items()}
