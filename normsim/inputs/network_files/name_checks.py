"""Looks for mistyped names. In a list, each would silently become an agent of its own."""

import re
from collections.abc import Collection

from normsim.inputs.network_files.cells import SHEET_ERROR, is_number
from normsim.inputs.network_files.listing import count, quote
from normsim.inputs.text import loosely

_DECIMAL = re.compile(r"\d+\.0+|\d(\.\d+)?e\+\d\d")
_ROUNDED = re.compile(r"\d[.,]\d+E\+\d\d")
TOTAL = re.compile(r"((grand )?totals?|sum|summe|gesamt|count):?", re.IGNORECASE)


def name_fault(name: str, names: Collection[str]) -> str | None:
    """Say why a name must be a mistake, as the rest of a sentence about it, or return None."""
    if "\n" in name:
        return "runs over several lines. Close the quotation mark, or remove the line break"
    if SHEET_ERROR.fullmatch(name):
        return "is a spreadsheet's error, not an agent. Mend or delete the row"
    if _ROUNDED.fullmatch(name):
        return "is an id that a spreadsheet has rounded. Format the column as text, and save again"
    # pandas writes 2.0 once a column has had a gap, and R writes 1e+05.
    if _DECIMAL.fullmatch(name) and (whole := f"{float(name):.0f}") in names:
        return f"and '{whole}' would be two agents. Write the ids in one way"
    return None


def name_warnings(names: Collection[str]) -> list[str]:
    """List warnings about names that are kept as written, although they may be mistakes."""
    notes = []
    words = [name for name in names if not name.isdecimal() and not is_number(name)]
    if 0 < 2 * len(words) < len(names):
        notes.append(f"{count(len(words), 'name')} among numeric ids, such as {quote(words[0])}")
    numbers = [name for name in names if is_number(name)] if 2 * len(words) > len(names) else []
    if len(numbers) == 1:
        notes.append(f"the number {quote(numbers[0])} kept as a name among words")
    negative = [name for name in names if name[0] == "-" and is_number(name)]
    if 0 < len(negative) <= min(3, len(names) / 2):
        notes.append(f"{quote(negative[0])} kept as an agent (list it in missing if it is a code)")
    notes += [f"{quote(word)} kept as an agent" for word in words if TOTAL.fullmatch(word)]
    first: dict[str, str] = {}
    for name in names:
        plain = loosely(name)
        twin = first.setdefault(plain.lstrip("0") if plain.isdecimal() else plain, name)
        if twin != name:
            notes.append(f"similar names kept apart, such as {twin[:60]!r} and {name[:60]!r}")
            break
    return notes
