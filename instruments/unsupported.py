"""Formats that are known but not read, so that each is refused by its name."""

import re

from emissa.instruments import hitran
from emissa.instruments.binary import COMPOUND_MAGIC
from emissa.instruments.errors import InputError
from emissa.instruments.raw import RawFile
from emissa.instruments.spectrum import Contents

NAME = "Unsupported"
_SIGNATURES = {
    "an OMNIC series (.srs)": re.compile(rb"Spectral Exte File"),
    "an old Excel workbook (.xls) or another compound document": re.compile(re.escape(COMPOUND_MAGIC)),
    "Shimadzu's old UVPC .spc": re.compile(
        rb"\x00[\x01-\x20].{98}\d\d:\d\d:\d\d\x00\d\d/\d\d/\d\d\x00", re.S
    ),
    "a PDF document": re.compile(rb"%PDF"),
}


def _kind(raw: RawFile) -> str | None:
    return next((kind for kind, pattern in _SIGNATURES.items() if pattern.match(raw.data)), None)


def recognises(raw: RawFile) -> bool:
    return _kind(raw) is not None or bool(hitran.SIGNATURE.match(raw.data))


def read(raw: RawFile) -> Contents:
    if hitran.SIGNATURE.match(raw.data):
        mend = "Choose it under “Line lists” in a gas column or a gas receiver."
        raise InputError(f"This is a {hitran.NAME}, which has no spectrum to show.", mend)
    raise InputError(
        f"This is {_kind(raw)}, which Emissa does not read.", "Export the spectrum as text or CSV."
    )
