"""Tables with a row for each agent, as `start` and `attributes` take: whom each row is about."""

import logging
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from normsim.errors import InputError, did_you_mean
from normsim.inputs.network_options import stated_heading, stated_number
from normsim.inputs.table import Table, read_whole_table
from normsim.inputs.table_heading import NoHeadingError
from normsim.inputs.table_options import TableSource
from normsim.parameters.kinds import spelling
from normsim.parameters.stated import listed
from normsim.parameters.user_input import UserInput

AGENT = "agent"
MAX_ROWS = 5_000_000
SAMPLE = 200  # rows that are tried, to see whether a column could hold the agents at all
MOST_NAMED = 5  # agents, in a message
FIRST_POSITION = {"positions": 0, "positions_from_1": 1}
ID_HEADING = re.compile(r"(.*_)?(id|node|vertex|name|label)s?")

Finder = Callable[[str], int | None]  # gives the index of the agent whom a cell names


class Reading(NamedTuple):
    """One way to tell whom the rows are about."""

    column: int | None  # None if the rows are in the agents' order
    match: str  # a value of the option `match`
    agents: list[int | None]  # for each row; None if it names nobody


@dataclass(frozen=True, eq=False)
class AgentTable(UserInput):
    """A table whose rows are about agents."""

    source: str = field()
    path: Path | None = field()
    table: Table
    given: TableSource

    lists_everybody: ClassVar[bool]

    @property
    def stated_column(self) -> int | None:
        """The column of ids, if the option `id` or the heading `agent` says which it is."""
        headings, wanted = list(map(spelling, self.table.columns)), self.given.options.get("id")
        if wanted is None:
            return headings.index(AGENT) if AGENT in headings else None
        number = wanted if isinstance(wanted, int) else stated_number(wanted)
        if number and number <= len(headings):
            return number - 1
        if not number and spelling(stated_heading(wanted)) in headings:
            return headings.index(spelling(stated_heading(wanted)))
        raise InputError(
            f"id is {wanted!r}, but must be a column of {self.table.source}, by its heading or its "
            f"number from 1. It has {', '.join(map(repr, self.table.columns))}."
        )

    @property
    def possible_columns(self) -> Sequence[int]:
        """The columns that may hold the ids, if none is stated."""
        return [i for i in range(len(self.table.columns)) if not self.table.counts_rows(i)]

    @property
    def is_normsims_own(self) -> bool:
        """Whether normsim wrote the table, so that it has the agents' names and no other ids."""
        return False

    def reading(self, network: Any, agents: int) -> Reading:
        """Find out whom each row is about. If no reading fits, this returns the best one.

        Raises InputError if no column holds agents, or if readings fit that disagree.
        """
        if self.given.options.get("match") == "order":
            if len(self.table.rows) != agents:
                raise InputError(
                    f"{self.table.source} has {len(self.table.rows):,} rows, but match: order "
                    f"needs one for each of the {agents:,} agents."
                )
            return Reading(self.stated_column, "order", list(range(agents)))
        stated = self.stated_column
        finders = self._finders(network, agents)
        readings = [
            each
            for column in (self.possible_columns if stated is None else [stated])
            for each in self._readings_of(column, finders, network, agents)
        ]
        fitting: dict[tuple[int | None, ...], Reading] = {}
        for each in readings:
            if self._fits(each, agents):
                fitting.setdefault(tuple(each.agents), each)
        if stated is None and fitting:
            self._refuse_chance_fit(next(iter(fitting.values())), readings, network, agents)
        if len(fitting) > 1:
            raise InputError(self._disagreement(list(fitting.values()), network))
        if fitting:
            return next(iter(fitting.values()))
        best = max(readings, key=_count_found, default=None)
        if best is None or (stated is None and 2 * _count_found(best) < len(self.table.rows)):
            raise InputError(self._no_column(network, agents))
        return best

    def _refuse_chance_fit(
        self, fit: Reading, readings: list[Reading], network: Any, agents: int
    ) -> None:
        """Raise InputError if a column of small numbers fits, but another is likelier the ids.

        Any rank or serial number fits agents who are numbered. The real ids may have a slip.
        """
        assert fit.column is not None
        if self._has_id_heading(fit.column) or not self._has_small_numbers(fit.column, agents):
            return
        fitting = {each.column for each in readings if self._fits(each, agents)}
        nearly = {r.column for r in readings if 2 * _count_found(r) >= len(self.table.rows)}
        for column in self.possible_columns:
            is_likelier = self._has_id_heading(column) or (column in nearly and column < fit.column)
            if is_likelier and column not in fitting and self._is_distinct(column):
                first, second = (self._naming(each) for each in (column, fit.column))
                raise InputError(
                    f"{self.table.source}: the column {first!r} looks like the ids, but not all "
                    f"its values ({few(self.cells(column))}) are agents. Those of {second!r} are. "
                    f"Say which holds the ids: {self.given.written_with(id=first)} or "
                    f"{self.given.written_with(id=second)}."
                )

    def _has_id_heading(self, column: int) -> bool:
        return bool(ID_HEADING.fullmatch(spelling(self.table.columns[column])))

    def _has_small_numbers(self, column: int, agents: int) -> bool:
        position = _by_position(max(agents, len(self.table.rows)) + 1, 0)
        return all(position(cell) is not None for cell in self.cells(column))

    def _is_distinct(self, column: int) -> bool:
        return len(set(self.cells(column))) == len(self.table.rows)

    def _naming(self, column: int) -> str | int:
        """Return the value of the option `id` for a column."""
        heading = self.table.columns[column]
        return heading if heading[:1].isalpha() else column + 1

    def _finders(self, network: Any, agents: int) -> dict[str, Finder]:
        """Return the ways to look up a cell, by their values of the option `match`."""
        match = self.given.options.get("match")
        if match in FIRST_POSITION or not network:
            first = FIRST_POSITION.get(match or "", 0)
            return {match or "positions": _by_position(agents, first)}
        by_name = _by_name(network.names)
        aliases = {kind: _by_name(names) for kind, names in network.aliases.items()}
        if match:
            return {match: aliases.get(match, by_name)}
        if not aliases:
            return {"names": by_name}
        return {"ids": by_name, "labels": by_name, "names": by_name} | aliases

    def _readings_of(
        self, column: int, finders: dict[str, Finder], network: Any, agents: int
    ) -> list[Reading]:
        """Return the readings of one column that compete with each other."""
        cells, is_stated = self.cells(column), self.stated_column is not None
        sample = cells[:: -(-len(cells) // SAMPLE)]
        found = {
            match: Reading(column, match, list(map(find, cells)))
            for match, find in finders.items()
            if is_stated or any(find(cell) is not None for cell in sample)
        }
        fitting = {match for match, each in found.items() if self._fits(each, agents)}
        # A graph from Python has no other ids than its nodes, whatever its attributes are called.
        if "names" in fitting and (self.is_normsims_own or not network.path):
            return [found["names"]]
        if not fitting and is_stated and self._may_hold_positions(network):
            by_name, by_position = finders["names"], _by_position(agents, 0)
            either = [by_position(c) if (agent := by_name(c)) is None else agent for c in cells]
            return [*found.values(), Reading(column, "positions", either)]
        return list(found.values())

    def _may_hold_positions(self, network: Any) -> bool:
        """Where names are numbers themselves, a number could mean either. It is then a name."""
        unstated = bool(network) and "match" not in self.given.options
        return unstated and not any(name.isdecimal() for name in network.names)

    def _fits(self, reading: Reading, agents: int) -> bool:
        if not self.lists_everybody:
            return None not in reading.agents
        return _count_found(reading) == len(reading.agents) - reading.agents.count(None) == agents

    def cells(self, column: int) -> list[str]:
        return [str(row[column]).strip() for row in self.table.rows]

    def called(self, reading: Reading, row: int) -> str:
        """Return what the table calls the agent of a row."""
        if reading.column is None:
            return f"in row {row + 1}"
        return str(self.table.rows[row][reading.column]).strip()

    def nobody(self, reading: Reading, row: int, network: Any, agents: int) -> str:
        """Return the message for a row that names no agent."""
        assert reading.column is not None
        written, cells = self.called(reading, row), self.cells(reading.column)
        first = FIRST_POSITION.get(reading.match, 0)
        by_position = not network or self.given.options.get("match") in FIRST_POSITION
        forms = [] if by_position else ["a name in the network"]
        if by_position or self._may_hold_positions(network):
            forms.append(f"a number from {first} to {agents - 1 + first}")
        heading = self.table.columns[reading.column] or AGENT
        fault = f"{heading} is {written!r}, but must be {' or '.join(forms)}."
        if not first and set(map(_by_position(agents, 1), cells)) == set(range(agents)):
            named = f", while the agents are named {few(network.names)}" if network else ""
            return (
                f"{fault} The table counts from 1{named}. If its 1 is the first agent, write "
                f"{self.given.written_with(match='positions_from_1')}."
            )
        if by_position or len(network.names) >= 10**4:
            return fault
        taken = set(reading.agents)
        free = (name for agent, name in enumerate(network.names) if agent not in taken)
        return fault + did_you_mean(written, free)

    def note_reading(self, reading: Reading, network: Any, agents: int) -> None:
        """Say who got the first rows, if the table does not call them by their names."""
        logger, options = logging.getLogger("normsim"), self.given.options
        if reading.column is not None and self.stated_column is None:
            column = reading.column
            unsure = self._has_small_numbers(column, agents) and not self._has_id_heading(column)
            logger.log(
                logging.WARNING if unsure else logging.INFO,
                "%s: the column %s is taken for the agents' ids.%s",
                *(self.source, self._naming(column), " The option id can name another." * unsure),
            )
        if not network or (reading.match != "order" and "match" in options):
            return
        rows = [
            row
            for row, agent in enumerate(reading.agents)
            if agent is not None and self.called(reading, row) != network.names[agent]
        ]
        if not rows:
            return
        pairs = few(
            [
                f"{self.called(reading, row)} is {network.names[reading.agents[row]]}"
                for row in rows[: MOST_NAMED + 1]
            ]
        )
        if reading.match == "order":
            # A list of links has no order of its own, so its agents' may not be the one meant.
            expected = sorted(network.names, key=lambda name: (len(name), name)) == network.names
            level = logging.INFO if expected else logging.WARNING
            logger.log(level, "%s: the rows follow the network's order: %s.", self.source, pairs)
        elif reading.match == "positions":
            message = "%s: numbers are read as positions, counted from 0: %s."
            logger.warning(message, self.source, pairs)
        elif reading.column is not None and self._may_hold_positions(network):
            positions = list(map(_by_position(agents, 0), self.cells(reading.column)))
            if None not in positions and positions != reading.agents:
                logger.warning(
                    "%s: numbers are read as the network's %s: %s. If they are positions, "
                    "write %s.",
                    *(self.source, reading.match, pairs),
                    self.given.written_with(match="positions"),
                )

    def _disagreement(self, readings: list[Reading], network: Any) -> str:
        """Return the message for several readings that fit."""
        first, second = (each.agents for each in readings[:2])
        row = next(row for row in range(len(first)) if first[row] != second[row])
        columns = [each.column or 0 for each in readings]
        ways = []
        for reading, column in zip(readings, columns, strict=True):
            agent = reading.agents[row]
            choice: dict[str, Any] = {"id": self._naming(column)} if len(set(columns)) > 1 else {}
            choice |= {"match": reading.match} if columns.count(column) > 1 else {}
            who = "nobody" if agent is None else repr(network.names[agent] if network else agent)
            ways.append(f"{self.given.written_with(**choice)} gives that row to {who}")
        return (
            f"{self.table.place(row)}: the table fits the agents in {len(readings)} ways, which "
            f"disagree. Write the one that you mean: {'; '.join(ways)}."
        )

    def _no_column(self, network: Any, agents: int) -> str:
        """Return the message for a table in which no column holds the agents."""
        names = few(network.names) if network else f"0 to {agents - 1}"
        distinct = list(filter(self._is_distinct, self.possible_columns))
        likely = [*filter(self._has_id_heading, distinct), *distinct][:1]
        shown = [f" The column {self._naming(c)!r} has {few(self.cells(c))}." for c in likely]
        return (
            f"{self.table.source} has no column agent, and no other column holds the agents' names "
            f"({names}).{''.join(shown)} If a column is meant to, name it with the option id. If "
            f"the rows are in the agents' order, write {self.given.written_with(match='order')}."
        )


def read_agent_table(source: TableSource, known: Collection[str]) -> Table:
    """Read all columns. `known` are headings that help to find the heading's line."""
    options = source.options
    named = [stated_heading(options["id"])] if isinstance(options.get("id"), str) else []
    try:
        return read_whole_table(
            source.file, [*known, *named], MAX_ROWS, options.get("sheet"), options.get("columns")
        )
    except NoHeadingError as error:
        headings = [f"column{number + 1}" for number in range(error.width)]
        raise InputError(
            f"{error} Or give the names, as in {source.written_with(columns=headings)}."
        ) from None


def few(names: Sequence[Any]) -> str:
    """List the first of some names."""
    shown = list(map(str, names[:MOST_NAMED]))
    return ", ".join([*shown, "…"]) if len(names) > MOST_NAMED else listed(shown)


def _count_found(reading: Reading) -> int:
    return len(set(reading.agents) - {None})


def _by_name(names: Sequence[str]) -> Finder:
    """Look up names. Zeros before a number do not count, unless they tell two agents apart."""
    exact = {name: index for index, name in enumerate(names)}
    unpadded: dict[str, int | None] = {}
    for name, index in exact.items():
        if name.isdecimal():
            unpadded[name.lstrip("0")] = None if name.lstrip("0") in unpadded else index

    def find(cell: str) -> int | None:
        if cell in exact:
            return exact[cell]
        plain = _plain(cell)
        return exact.get(plain, unpadded.get(plain.lstrip("0")) if plain.isdecimal() else None)

    return find


def _by_position(agents: int, first: int) -> Finder:
    def find(cell: str) -> int | None:
        plain = cell if cell.isdecimal() else _plain(cell)
        is_number = plain.isdecimal() and len(plain) < 20
        return int(plain) - first if is_number and 0 <= int(plain) - first < agents else None

    return find


def _plain(written: str) -> str:
    """Undo what other programs make of an agent's name or number."""
    # A spreadsheet may have made 7.0 of 7, and a ' keeps it from running a name as a formula.
    plain = re.sub(r"^'|(?<=\d)[.,]0$", "", written)
    # NumPy writes 7 as 7.000e+00. A spreadsheet's capital E marks an id that it has rounded.
    if re.fullmatch(r"\d\.\d+e\+0\d", plain) and float(plain).is_integer():
        return f"{float(plain):.0f}"
    return plain
