"""How a table is to be read, once the user's options and the guesses have settled it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from normsim.errors import did_you_mean
from normsim.inputs.format_error import Alternatives, FormatError
from normsim.inputs.network_files.cells import Cells, is_number
from normsim.inputs.network_files.listing import quote_few
from normsim.inputs.network_options import (
    BY_HEADING,
    BY_NUMBER,
    Column,
    stated_heading,
    stated_number,
)

EDGES: Alternatives = {"each row is a link": {"layout": "edges"}}
NEIGHBOURS: Alternatives = {"each row is an agent and those it names": {"layout": "neighbours"}}
MATRIX: Alternatives = {"it is a matrix": {"layout": "matrix"}}
TWO_MODE: Alternatives = {"rows and columns are two kinds of agent": {"layout": "two_mode"}}

# Case matters: Nan and Na are names.
GAPS = frozenset(
    ("", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "None", "none", *".-")
)
# What surveys write for no answer.
CODE = re.compile(r"(-\d+|9|9+[6-9]|88+|77+)([.,]0+)?")
LIST_CODES = "list codes for no link in missing"
REMOVE_CODES = "if they are codes for no link, take them out of the file"
_NO = re.compile(r"[-+]?(0+([.,]0*)?|[.,]0+)(e[-+]?\d+)?|false|no|f|n", re.IGNORECASE)


class Missing:
    """The user's codes for nobody or no link. 9 and 9.0 are one code."""

    def __init__(self, codes: Iterable[str] | None) -> None:
        self.stated = codes is not None
        self.codes = set(map(_code, codes or ()))

    def __contains__(self, cell: str) -> bool:
        return bool(self.codes) and _code(cell) in self.codes

    def is_gap(self, cell: str) -> bool:
        return cell in GAPS or cell in self


def _code(cell: str) -> float | str:
    # Ids such as 009 and 9 stay apart, as they do everywhere.
    number = is_number(cell) and not re.match(r"0\d|\d{16}", cell)
    return float(cell.replace(",", ".")) if number else cell


def says_no(cell: str) -> bool:
    return _NO.fullmatch(cell) is not None


def odd_value_warnings(values: Iterable[str], remedy: str = LIST_CODES) -> list[str]:
    """A warning if the values that made links are a few, and some of them could be codes."""
    distinct = sorted(set(values), key=lambda value: (len(value), value))
    steps = {_code(value) for value in distinct}
    odd = [value for value in distinct if _code(value) != 1]
    scale = steps == set(range(1, len(steps) + 1)) and len(steps) < 9
    few = 1 in steps and len(steps) <= 4 and not scale
    codes = odd if few or not all(map(is_number, odd)) else list(filter(CODE.fullmatch, odd))
    if len(steps) < 2 or not codes or (len(steps) > 12 and all(map(is_number, odd))):
        return []
    return [f"{quote_few(codes)} counted as links ({remedy})"]


def coded_weight_warnings(weights: Iterable[str], remedy: str = REMOVE_CODES) -> list[str]:
    """The warning of `odd_values`, if one of the weights is a usual code for no link.

    A list of links often has a few plain weights, such as 1, 2 and 5, and those get no warning.
    """
    values = {weight for weight in weights if is_number(weight) and not says_no(weight)}
    values = {f"{float(value.replace(',', '.')):.15g}" for value in values}
    return odd_value_warnings(values, remedy) if any(map(is_code, values)) else []


def is_code(cell: str) -> bool:
    """Whether a value is a survey's code for no answer, or Siena's for an impossible link."""
    return CODE.fullmatch(cell) is not None or _code(cell) == 10


@dataclass
class Plan:
    layout: str
    missing: Missing
    source: int = 0
    targets: list[int] = field(default_factory=list)
    tie: int | None = None

    @property
    def ends(self) -> list[int]:
        return [self.source, *self.targets]

    def describe(self, table: Cells) -> str:
        parts = [f"layout {self.layout}", "a header" if table.header else "no header"]
        if self.targets:
            names = [table.name(column) for column in self.targets]
            shown = " ".join(names) if len(names) <= 6 else f"{names[0]} to {names[-1]}"
            parts += [f"source {table.name(self.source)}", f"target {shown}"]
        if self.tie is not None:
            parts.append(f"tie {table.name(self.tie)}")
        return ", ".join(parts)


def find_columns(table: Cells, option: str, written: Iterable[Column]) -> list[int]:
    """The columns that an option names. A name may be several, with commas between them."""
    found = []
    for column in written:
        whole_name = _headed(table, str(column)) or _headed(table, stated_heading(column))
        if isinstance(column, str) and "," in column and not whole_name:
            parts = map(str.strip, column.split(","))
            found += find_columns(table, option, [int(p) if p.isdecimal() else p for p in parts])
        else:
            found += _find_column(table, option, column)
    return found


def _headed(table: Cells, name: str) -> list[int]:
    exact = [index for index, cell in enumerate(table.header) if cell == name]
    return exact or [i for i, cell in enumerate(table.header) if cell.lower() == name.lower()]


def _numbered(table: Cells, number: int) -> list[int]:
    before = sum(empty < number for empty in table.dropped)
    return [] if number - 1 in table.dropped else [number - 1 - before]


def _find_column(table: Cells, option: str, column: Column) -> list[int]:
    """An empty column is found as none, since it holds nobody."""
    width = table.width + len(table.dropped)
    headed = _headed(table, str(column))
    if isinstance(column, int) and 0 < column <= width:
        numbered = _numbered(table, column)
        if headed and headed != numbered:
            table.warnings.append(
                f"{option} {column} is both a column's number and a heading, and was taken as the "
                f"number (write {BY_NUMBER}{column} to confirm that, or {BY_HEADING}{column} for "
                f"the column headed '{column}')"
            )
        return numbered
    if not headed and (number := stated_number(column)) and number <= width:
        return _numbered(table, number)
    found = headed or _headed(table, stated_heading(column))
    if len(found) > 1:
        raise FormatError(f"{option} is {column!r}, but several columns are. Give its number.")
    if not found:
        known = f" or one of {quote_few(filter(None, table.header), 20)}" if table.header else ""
        raise FormatError(
            f"{option} is {column!r}, but must be a number from 1 to {width}{known}."
            + did_you_mean(column, table.header)
        )
    return found
