"""What stays with each agent, such as its status: from the table `attributes`, or the network."""

import keyword
import logging
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from normsim.errors import InputError
from normsim.inputs.functions.user_function import UserFunction
from normsim.inputs.table import is_frame, plain_value
from normsim.inputs.table_options import TableSource
from normsim.models.sobkowicz.agent_rows import (
    AGENT,
    MOST_NAMED,
    AgentTable,
    Reading,
    few,
    read_agent_table,
)
from normsim.models.sobkowicz.attribute_column import Column
from normsim.parameters.fingerprint import digest
from normsim.parameters.kinds import Kind, spelling
from normsim.parameters.point import ParameterError


@dataclass(frozen=True, eq=False)
class Attributes(AgentTable):
    """A table with a row for every agent, as the value of the parameter `attributes`."""

    lists_everybody = True

    def column(self, index: int, rows: Iterable[int]) -> Column:
        table, missing = self.table, self.given.options.get("missing")
        cells = [table.rows[row][index] for row in rows]
        return Column(table.columns[index], cells, table.value, missing)

    def indices(self, ids: int | None) -> dict[str, int]:
        """Return the place of each column by its name in Python, without the column of ids."""
        found: dict[str, int] = {}
        for index, heading in enumerate(self.table.columns):
            if index != ids and not self.table.is_index(index):
                if (name := python_name(heading)) in found:
                    raise InputError(
                        f"{self.table.source}: the column {name} is there twice. Remove one."
                    )
                found[name] = index
        return found

    @cached_property
    def digest(self) -> str:
        ids, rows = self.stated_column, range(len(self.table.rows))
        if ids is None:  # Any column may hold the ids, so all count.
            written, indices = [], {str(index): index for index in range(len(self.table.columns))}
        else:
            written, indices = [str(row[ids]) for row in self.table.rows], self.indices(ids)
        columns = {name: self.column(index, rows).labels for name, index in indices.items()}
        return digest([written, columns, *self.given.options.items()])

    @property
    def record(self) -> Any:
        """Another text may have the same code, and another heading the same values."""
        return [self.digest, self.table.columns]


class Found(NamedTuple):
    """An attribute in the order of the agents, and where it comes from."""

    column: Column
    key: str  # the parameter that gave it
    source: str
    place: Callable[[int], str]  # names an agent's cell, for a message
    declaring: Callable[[list[str]], str]  # says how to declare that these codes are gaps


@dataclass(frozen=True, eq=False)
class AgentAttributes:
    """All attributes of a society's agents, by their names in Python."""

    found: dict[str, Found]
    _checked: set[str] = field(default_factory=set)

    def labels(self, names: Iterable[str]) -> dict[str, list[Any]]:
        return {name: self.found[name].column.labels for name in names}

    def numbers(self, names: Iterable[str]) -> dict[str, list[float]]:
        return {name: self.found[name].column.numbers for name in names}

    @lru_cache(maxsize=64)  # noqa: B019 (every point of a sweep asks)
    def digest(self, names: tuple[str, ...]) -> str:
        return digest(self.numbers(names))

    def check(self, name: str) -> None:
        """Refuse an attribute that a function cannot be given, and warn once of a doubtful one."""
        if name in self._checked:
            return
        column, key, source, place, declaring = self.found[name]
        if fault := column.fault():
            raise ParameterError(key, f"{key}: {place(fault[0])} {fault[1]}")
        doubts = list(column.doubts())
        if codes := column.gap_codes():
            doubts.append(
                f"has {few(codes)}, which may mark a gap, but reaches your function as a value. "
                + declaring(codes)
            )
        for doubt in doubts:
            logging.getLogger("normsim").warning("%s: %s %s", source, column.heading, doubt)
        self._checked.add(name)

    def refuse_texts_in(self, function: UserFunction, name: str) -> None:
        """Refuse `me.status == "high"`, which is never true because a text arrives as a code."""
        texts, found = set(map(spelling, function.texts)), self.found[name]
        for text, code in found.column.codes.items():
            if spelling(text) in texts:
                raise ParameterError(
                    found.key,
                    f"{function.place_and_name} uses the text {text!r}, but the attribute "
                    f"{name} arrives as a number for each text. Write {code:.0f} in its "
                    "place, or give the table a column of true and false.",
                )


@lru_cache(maxsize=16)
def attributes_of(table: Attributes | None, network: Any, agents: int) -> AgentAttributes:
    """Join a table's columns with the network's own. Raises ParameterError for a misfit."""
    try:
        found = _of_table(table, network, agents) if table else {}
    except InputError as error:
        raise ParameterError("attributes", f"attributes: {error}") from None
    taken = set(map(spelling, found))
    for heading in network.columns if network else ():
        if spelling(name := python_name(heading)) not in taken:
            found[name] = _of_network(network, heading)
            taken.add(spelling(name))
    return AgentAttributes(found)


def _of_network(network: Any, heading: str) -> Found:
    def place(agent: int) -> str:
        was_added = agent >= len((network.original or network).names)
        whose = f"{network.names[agent]}{', who was added by unlinked: keep,' * was_added}"
        return f"{network.source}: {heading} of the agent {whose}"

    return Found(
        Column(heading, network.columns[heading], plain_value),
        "network",
        network.source,
        place,
        lambda codes: "If it is a gap, give those agents a value.",
    )


def _of_table(table: Attributes, network: Any, agents: int) -> dict[str, Found]:
    reading = table.reading(network, agents)
    rows = _row_of_each_agent(table, reading, network, agents)
    table.note_reading(reading, network, agents)
    if not (indices := table.indices(reading.column)):
        raise InputError(f"{table.table.source} has only ids. Add a column for each attribute.")

    def found(index: int) -> Found:
        def place(agent: int) -> str:
            whose = (
                f"{table.table.columns[index]} of the agent {table.called(reading, rows[agent])}"
            )
            return f"{table.table.place(rows[agent])}: {whose}"

        def declaring(codes: list[str]) -> str:
            gaps, values = (table.given.written_with(missing=each) for each in (codes, []))
            return f"If it is a gap, write {gaps}. If it is not, write {values}."

        return Found(table.column(index, rows), "attributes", table.table.source, place, declaring)

    return {name: found(index) for name, index in indices.items()}


def _row_of_each_agent(table: Attributes, reading: Reading, network: Any, agents: int) -> list[int]:
    """Return the rows in the agents' order. Raises InputError unless each agent has just one."""
    place, rows = table.table.place, dict[int, int]()
    for row, agent in enumerate(reading.agents):
        if agent is not None and (first := rows.setdefault(agent, row)) != row:
            raise InputError(
                f"{place(row)}: the agent {table.called(reading, row)} is listed twice "
                f"(first at {place(first)})."
            )
    others = [row for row, agent in enumerate(reading.agents) if agent is None]
    unlinked = table.given.options.get("unlinked")
    # A built-in topology links everybody, and so cannot keep anybody without neighbours.
    if others and not (unlinked == "drop" or (unlinked and network)):
        blank = [row for row in others if not table.called(reading, row)]
        if len(rows) < agents or not network or blank:
            row = (blank or others)[0]
            raise InputError(f"{place(row)}: {table.nobody(reading, row, network, agents)}")
        keep, drop = (table.given.written_with(unlinked=each) for each in ("keep", "drop"))
        raise InputError(
            f"{place(others[0])}: the network lacks {len(others):,} of the people in the table: "
            f"{few([table.called(reading, row) for row in others])}. To keep them as agents "
            f"without neighbours, write {keep}. To leave them out, write {drop}."
        )
    if len(rows) < agents:
        lacking = [a for a in range(min(len(rows) + MOST_NAMED + 1, agents)) if a not in rows]
        raise InputError(
            f"{table.table.source} has no row for {agents - len(rows):,} of the {agents:,} agents: "
            f"{few([network.names[a] if network else a for a in lacking])}. Every agent needs one."
        )
    return [rows[agent] for agent in range(agents)]


@lru_cache(maxsize=16)
def with_unlinked(network: Any, table: Attributes) -> Any:
    """Return the network with an agent without neighbours for each row that names nobody in it."""
    try:
        reading = table.reading(network, len(network.names))
    except InputError as error:
        raise ParameterError("attributes", f"attributes: {error}") from None
    others = (row for row, agent in enumerate(reading.agents) if agent is None)
    names = dict.fromkeys(filter(None, (table.called(reading, row) for row in others)))
    return network.with_agents(list(names)) if names else network


def texts_with_two_codes(each: Iterable[tuple[AgentAttributes, Collection[str]]]) -> str | None:
    """Return a warning if societies give one text different codes, in an attribute that is read."""
    first: dict[tuple[str, str], tuple[float, str]] = {}
    for attributes, names in each:
        for name in names:
            found = attributes.found[name]
            for text, code in found.column.codes.items():
                earlier, source = first.setdefault((name, text), (code, found.source))
                if earlier != code:
                    return (
                        f"The text {text!r} of the attribute {name} arrives as {earlier:.0f} from "
                        f"{source}, but as {code:.0f} from {found.source}, because each numbers "
                        "its own texts. Write numbers, or true and false, in place of the texts."
                    )
    return None


def python_name(heading: str) -> str:
    """Make a heading fit to follow `me.`: "Age (years)" becomes Age_years, and class class_."""
    name = re.sub(r"\W+", "_", unicodedata.normalize("NFKC", heading)).strip("_") or heading
    return f"{name}_" if keyword.iskeyword(name) else name


def _unread(value: Any) -> Any:
    if isinstance(value, Attributes):
        return value
    source = TableSource.of(value)
    return value if is_frame(source.file) else str(source)


def _read(value: Any) -> Attributes:
    if isinstance(value, Attributes):
        return value
    source = TableSource.of(value)
    table = read_agent_table(source, [AGENT])
    return Attributes(str(source), table.path, table, source)


ATTRIBUTES = Kind(
    _read,
    "a CSV file or a workbook with a row for each agent, or {file: PATH} with options (in Python "
    "also a DataFrame)",
    compound=True,
    unread=_unread,
    file_of=lambda text: TableSource.of(text).file,
)
