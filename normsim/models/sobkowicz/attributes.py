"""The value of `attributes`: a table of what stays with each agent, such as its status."""

import keyword
import re
import reprlib
import unicodedata
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from normsim.errors import InputError
from normsim.inputs.functions.user_function import UserFunction
from normsim.inputs.table import Table, is_frame, read_table
from normsim.inputs.text import read_path
from normsim.models.sobkowicz.agent_rows import AGENT, agent_finder, require_agent_column
from normsim.parameters.fingerprint import digest
from normsim.parameters.kinds import Kind, spelling
from normsim.parameters.point import OWN_NUMBER, ParameterError
from normsim.parameters.user_input import UserInput

# Such as 1,200.50, 15% or $3. As text, these would silently turn into codes.
FORMATTED_NUMBER = re.compile(r"[-+]?[$€£]?\s*\d[\d.,'\s]*[%$€£]?")
MOST_NAMED = 5  # of the agents that have no row

Column = list[float] | list[str]


class Matched(NamedTuple):
    """The table's columns in the order of a society's agents."""

    labels: dict[str, Column]  # as they were written, for a dataset
    numbers: dict[str, list[float]]  # with a code for each text, for the user's functions
    digest: str


@dataclass(frozen=True, eq=False)
class Attributes(UserInput):
    source: str = field()
    path: Path | None = field()
    table: Table

    @cached_property
    def columns(self) -> dict[str, Column]:
        """Each column but `agent`, by its name in Python."""
        found: dict[str, Column] = {}
        for index, heading in enumerate(self.table.columns):
            if heading != AGENT:
                if (name := _python_name(heading)) in found:
                    raise InputError(
                        f"{self.source}: the column {name} is there twice. Remove one."
                    )
                found[name] = _column(self.table, index)
        return found

    @cached_property
    def digest(self) -> str:
        return digest([[str(row[AGENT]) for row in self.table.records()], self.columns])

    @property
    def names(self) -> list[str]:  # type: ignore[override]
        return [self.digest]  # another text may have the same code, but is another label

    def refuse_texts_in(self, function: UserFunction) -> None:
        """Refuse `me.status == "high"`, which is never true because a text arrives as a code."""
        names, texts = (
            {spelling(x) for x in each} for each in (function.reads.of_any, function.texts)
        )
        for name, column in self.columns.items():
            if isinstance(column[0], str) and spelling(name) in names:
                codes = _codes(column)
                for text in (text for text in codes if spelling(text) in texts):
                    raise ParameterError(
                        "attributes",
                        f"{function.place_and_name} uses the text {text!r}, but the attribute "
                        f"{name} arrives as a number for each text. Write {codes[text]:.0f} in its "
                        "place, or give the table a column of true and false.",
                    )

    def matched(self, network: Any, agents: int) -> Matched:
        """Match the rows with the agents of a society. Raises ParameterError for a misfit."""
        return _matched(self, network, agents)


def _python_name(heading: str) -> str:
    """Make a heading fit to follow `me.`: "Age (years)" becomes Age_years, and class class_."""
    name = re.sub(r"\W+", "_", unicodedata.normalize("NFKC", heading)).strip("_") or heading
    return f"{name}_" if keyword.iskeyword(name) else name


def _column(table: Table, index: int) -> Column:
    """Read one column as numbers if at least half its cells are numbers, and else as text."""
    heading, cells = table.columns[index], [table.value(row[index]) for row in table.rows]

    def refuse(row: int, cause: str) -> InputError:
        agent = table.rows[row][table.columns.index(AGENT)]
        return InputError(f"{table.place(row)}: {heading} of the agent {agent} {cause}")

    numbers: dict[int, float] = {}
    for row, cell in enumerate(cells):
        if cell is None:
            raise refuse(row, "is empty or NA, but every agent needs a value.")
        with suppress(ValueError):
            numbers[row] = OWN_NUMBER.read(cell)
    for row, cell in enumerate(cells):
        if row not in numbers and FORMATTED_NUMBER.fullmatch(str(cell)):
            raise refuse(
                row,
                f"is {cell!r}, but must be a plain number, such as 1200.5. "
                "To make it text, put a letter before it.",
            )
        if row not in numbers and 2 * len(numbers) >= len(cells):
            raise refuse(
                row,
                f"is {reprlib.repr(cell)}, but must be a number, as half the column or more is. "
                "To make the column text, put a letter before its numbers.",
            )
    return list(numbers.values()) if len(numbers) == len(cells) else list(map(str, cells))


@lru_cache(maxsize=16)
def _matched(attributes: Attributes, network: Any, agents: int) -> Matched:
    table, find = attributes.table, agent_finder(network, agents)
    rows: dict[int, int] = {}
    for row, record in enumerate(table.records()):
        try:
            if (first := rows.setdefault(find(record[AGENT]), row)) != row:
                raise InputError(
                    f"the agent {record[AGENT]} is listed twice (first at {table.place(first)})."
                )
        except InputError as error:
            raise ParameterError("attributes", f"attributes: {table.place(row)}: {error}") from None
    if len(rows) < agents:
        lacking = [agent for agent in range(len(rows) + MOST_NAMED) if agent not in rows]
        named = [str(network.names[a] if network else a) for a in lacking if a < agents]
        raise ParameterError(
            "attributes",
            f"attributes: {table.source} has no row for {agents - len(rows):,} of the {agents:,} "
            f"agents: {', '.join(named[:MOST_NAMED])}{', …' * (agents - len(rows) > MOST_NAMED)}. "
            "Every agent needs one.",
        )
    labels: dict[str, Any] = {
        name: [column[rows[agent]] for agent in range(agents)]
        for name, column in attributes.columns.items()
    }
    numbers = {name: _as_numbers(column) for name, column in labels.items()}
    return Matched(labels, numbers, digest(numbers))


def _as_numbers(column: list[Any]) -> list[float]:
    """Replace each text by its code."""
    if not isinstance(column[0], str):
        return column
    codes = _codes(column)
    return [codes[text] for text in column]


def _codes(column: list[Any]) -> dict[str, float]:
    """Number the column's sorted texts from 0."""
    return {text: float(code) for code, text in enumerate(sorted(set(column)))}


def _unread(value: Any) -> Any:
    return value if isinstance(value, Attributes) or is_frame(value) else read_path(value)


def _read(value: Any) -> Attributes:
    if isinstance(value := _unread(value), Attributes):
        return value
    table = read_table(value, [AGENT], None, keep_others=True)
    require_agent_column(table)
    attributes = Attributes(table.source, table.path, table)
    if not attributes.columns:  # this also refuses a bad cell
        raise InputError(f"{table.source} has only the column agent. Add one for each attribute.")
    return attributes


ATTRIBUTES = Kind(
    _read, "a CSV file with a column agent (in Python also a DataFrame)", unread=_unread
)
