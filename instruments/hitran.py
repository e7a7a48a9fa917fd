"""HITRAN and HITEMP line lists (.par), read a piece at a time, since they run to gigabytes."""

import re
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from emissa.instruments.errors import InputError
from emissa.instruments.spectrum import Array

NAME = "HITRAN line list"
SIGNATURE = re.compile(rb"[ \d]\d[\dAB][ \d]{5}\.\d{6}[ \d]\d\.\d{3}[Ee-][-+\d]\d\d")
_PIECE_BYTES = 2**21
_FIELDS = {
    "molecule": (0, 2),
    "wavenumber": (3, 15),
    "intensity": (15, 25),
    "air width": (35, 40),
    "self width": (40, 45),
    "lower energy": (45, 55),
    "temperature exponent": (55, 59),
}
"""The characters of a record that hold each (Rothman and others 2005, Table 1)."""
_SHORTEST = 67
_ISOTOPOLOGUES = np.zeros(256, dtype=np.int64)
_ISOTOPOLOGUES[list(b"1234567890AB")] = range(1, 13)
_BARE_EXPONENT = re.compile(rb"(?<=\d)-(?=\d{3}$)")
"""Fortran leaves out the E before three digits."""
_PACKED = (b"PK\x03\x04", b"BZh", b"\x1f\x8b")
_MEND = "Download the list again in HITRAN's 160-character .par format."


class Lines(NamedTuple):
    molecule: NDArray[np.int64]
    isotopologue: NDArray[np.int64]
    values: Array
    """A row for each of the other `_FIELDS`."""
    repeats: int
    """How many of these records are copies of others among them."""


def _number(cell: bytes) -> float:
    try:
        return float(_BARE_EXPONENT.sub(b"E-", cell))
    except ValueError:
        return np.nan


def _column(characters: NDArray[np.uint8], start: int, end: int) -> Array:
    cells = np.ascontiguousarray(characters[:, start:end]).view(f"S{end - start}").ravel()
    try:
        return cells.astype(float)
    except ValueError:
        return np.array([_number(cell) for cell in cells.tolist()])


def _parsed(records: list[bytes], numbers: list[int]) -> Lines:
    def check(good: NDArray[np.bool_], cause: str) -> None:
        if not good.all():
            raise InputError(cause, _MEND, place=f"line {numbers[int(good.argmin())]}")

    characters = np.array(records, dtype=f"S{_SHORTEST}").view(np.uint8).reshape(-1, _SHORTEST)
    check(characters[:, -1] >= ord(" "), "This is too short for a HITRAN record.")
    check(characters[:, 8] == ord("."), "This is not laid out as a HITRAN record.")
    columns = {name: _column(characters, *span) for name, span in _FIELDS.items()}
    for name, column in columns.items():
        signed = name in ("lower energy", "temperature exponent")
        check(np.isfinite(column) & (signed | (column >= 0)), f"The {name} here is not a possible number.")
    check((isotopologue := _ISOTOPOLOGUES[characters[:, 2]]) > 0, "This names no isotopologue.")
    return Lines(
        columns.pop("molecule").astype(np.int64),
        isotopologue,
        np.array(list(columns.values())),
        len(records) - len(set(records)),
    )


def read_lines(stream: BinaryIO) -> Iterator[Lines]:
    """Blank lines, and those that start with #, are passed over."""
    if (start := stream.read(4)).startswith(_PACKED):
        raise InputError("This is a packed file.", "Unpack it, and name the .par file.")
    if start.startswith((b"\xff\xfe", b"\xfe\xff")):
        raise InputError(
            "The list has been saved as UTF-16.", "Save it as ANSI or UTF-8, or use it as downloaded."
        )
    stream.seek(3 if start.startswith(b"\xef\xbb\xbf") else 0)
    done = 0
    while piece := stream.read(_PIECE_BYTES):
        rows = (piece + stream.readline(_PIECE_BYTES)).splitlines()
        numbers = [n for n, row in enumerate(rows, done + 1) if row.strip(b" \t\x1a") and row[:1] != b"#"]
        if numbers:
            yield _parsed([rows[n - done - 1] for n in numbers], numbers)
        done += len(rows)
