"""What a calculation has to say besides its numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from emissa.instruments.spectrum import Array
from emissa.reduction.curve import Mask


@dataclass
class Log:
    warnings: list[str] = field(default_factory=list)
    """Reasons to doubt the result."""
    notes: list[str] = field(default_factory=list)
    """The record of what was done and assumed."""
    subject: str = ""

    def about(self, subject: str) -> "Log":
        """The same log, with `subject` in front of whatever is written through it."""
        return Log(self.warnings, self.notes, f"{subject}: ")

    def copy(self) -> "Log":
        return Log([*self.warnings], [*self.notes], self.subject)

    def warn(self, text: str) -> None:
        if self.subject + text not in self.warnings:
            self.warnings.append(self.subject + text)

    def note(self, text: str) -> None:
        if self.subject + text not in self.notes:
            self.notes.append(self.subject + text)


def first_few(names: Sequence[str], most: int) -> str:
    """Such as ``a, b and 3 more``."""
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)


def span_text(low: float, high: float) -> str:
    return f"{low:.4g}–{high:.4g} µm"


def points_text(wavelength: Array, where: Mask) -> str:
    """Such as ``12 points within 2.4–2.5 µm``."""
    found = wavelength[where]
    if len(found) == 1:
        return f"1 point at {found[0]:.4g} µm"
    return f"{len(found)} points within {span_text(found[0], found[-1])}"
