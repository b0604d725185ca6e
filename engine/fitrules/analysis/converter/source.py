"""Reading the file of a design. This imports no large library, so that any command may ask what a file is."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fitrules.base.errors import InputError
from fitrules.base.files import is_workbook
from fitrules.base.jsonfile import read_json

_MAX_BYTES = 64 * 2**20


def read_design(path: Path) -> tuple[dict[str, Any], str]:
    """Its content in the JSON form, not yet checked, and its SHA-256."""
    return read_json(path, InputError, _MAX_BYTES)


def place_of(address: str, places: Mapping[str, str], *, is_exact: bool = False) -> str:
    """The cell of this address, else the first cell within it, else the place of what holds it.

    Unless it `is_exact`, an address may leave out `inputs`, and `humidity` is the input before the section.
    """
    if is_exact and address not in places:
        address = next((at for at in places if at.startswith(f"{address}.")), address)
    plain = {at.replace(".inputs.", "."): place for at, place in places.items()}
    address = re.sub(r"(?<=rth|tau)\[#\d+\]$", "", address).replace(".inputs.", ".")
    while address:
        within = (place for at, place in plain.items() if at.startswith(f"{address}."))
        if place := plain.get(address) or next(within, ""):
            return place
        address = address.rpartition(".")[0]
    return ""


def is_design(path: Path) -> bool:
    """Whether a file is a design and not a case, which names its ruleset."""
    try:
        if is_workbook(path):
            from fitrules.analysis.converter.workbook.reading import holds_design

            return holds_design(path)
        content, _ = read_design(path)
    except InputError:
        return False
    return "stages" in content and "ruleset" not in content
