"""The values of `start`: random, the same traits for all, or a table of agents."""

import os
import re
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from normsim.errors import InputError, did_you_mean
from normsim.inputs.table import Table, is_frame, read_table
from normsim.inputs.text import read_path
from normsim.parameters.fingerprint import digest
from normsim.parameters.kinds import SHARE, SWITCH, TRAITS, Kind, or_word, whole
from normsim.parameters.point import TRAIT_NAMES, ParameterError, read_value
from normsim.parameters.user_input import UserInput

KINDS = dict.fromkeys(TRAIT_NAMES, SHARE) | {"fixed": SWITCH, "replicate": whole(0, 10**6)}
WRITTEN_BESIDE = ("payoff", "degree")  # by `normsim run --per-agent`, and of no use here
LEFT_OUT = -1


class Places(NamedTuple):
    """For each replicate of the table, its rows as (agent, levels of b, v and v′, fixed)."""

    replicates: list[list[tuple[int, ...]]]
    digest: str


@dataclass(frozen=True, eq=False)
class StartTable(UserInput):
    """A table that says how some agents start, as a value of the parameter `start`."""

    source: str = field()
    path: Path | None = field()
    table: Table

    @cached_property
    def values(self) -> list[dict[str, Any]]:
        """Each row's agent, and the other cells that are filled."""
        rows = []
        for index, record in enumerate(self.table.records()):
            cells = {key: self.table.value(record.get(key)) for key in KINDS}
            try:
                row = {k: read_value(k, c, KINDS[k]) for k, c in cells.items() if c is not None}
            except InputError as error:
                raise InputError(f"{self.table.place(index)}: {error}") from None
            rows.append({"agent": str(record["agent"]).strip(), **row})
        return rows

    @cached_property
    def digest(self) -> str:
        return digest(self.values)

    def places(self, network: Any, agents: int, steps: int) -> Places:
        """Match the rows with the agents of a society. Raises ParameterError for a misfit."""
        return _places(self, network, agents, steps)


def on_levels(trait: float, steps: int) -> bool:
    return steps >= 10**9 or abs(trait * steps - round(trait * steps)) <= 0.01


def off_levels(steps: int) -> str:
    return (
        f"with levels = {steps + 1} each trait must be a multiple of {1 / steps:.4g}. "
        "Change it, or set levels: continuous."
    )


@lru_cache(maxsize=16)
def _places(start: StartTable, network: Any, agents: int, steps: int) -> Places:
    def refuse(row: int, cause: str) -> ParameterError:
        return ParameterError("start", f"start: {start.table.place(row)}: {cause}")

    names = {name: index for index, name in enumerate(network.names)} if network else {}
    # Where names are numbers themselves, a number could mean either. It is then a name.
    numbered = not any(name.isdecimal() for name in names)
    rows: dict[int, dict[int, int]] = {}
    levels = []
    for index, row in enumerate(start.values):
        agent = _agent(row["agent"], names, agents if numbered else 0)
        if agent is None:
            forms = ["a name in the network"] * bool(names)
            forms += [f"a number from 0 to {agents - 1}"] * numbered
            hint = did_you_mean(row["agent"], names) if len(names) < 10**4 else ""
            raise refuse(
                index, f"agent is {row['agent']!r}, but must be {' or '.join(forms)}.{hint}"
            )
        first = rows.setdefault(row.get("replicate", 0), {}).setdefault(agent, index)
        if first != index:
            raise refuse(
                index,
                f"the agent {row['agent']} is listed twice (first at {start.table.place(first)}).",
            )
        for trait in TRAIT_NAMES:
            if not on_levels(row.get(trait, 0), steps):
                raise refuse(index, f"{trait} is {row[trait]:g}, but {off_levels(steps)}")
        traits = (round(row[trait] * steps) if trait in row else LEFT_OUT for trait in TRAIT_NAMES)
        levels.append((agent, *traits, int(row.get("fixed", False))))
    replicates = [sorted(levels[index] for index in rows[each].values()) for each in sorted(rows)]
    return Places(replicates, digest(replicates))


def _agent(written: str, names: dict[str, int], count: int) -> int | None:
    """Find the agent that a cell names: by its name, or else by a number below `count`."""
    # A spreadsheet may have made 7.0 of 7, and a ' keeps it from running a name as a formula.
    plain = re.sub(r"^'|(?<=\d)[.,]0$", "", written)
    # NumPy writes 7 as 7.000e+00. A spreadsheet's capital E marks an id that it has rounded.
    if re.fullmatch(r"\d\.\d+e\+0\d", plain) and float(plain).is_integer():
        plain = f"{float(plain):.0f}"
    number = int(plain) if plain.isdecimal() and len(plain) < 20 and int(plain) < count else None
    return names.get(written, names.get(plain, number))


def _unread(value: Any) -> Any:
    """Check the form of a start, without opening its file."""
    if isinstance(value, StartTable) or is_frame(value):
        return value
    looks_like_a_file = isinstance(value, str) and (
        re.search(r"\.[A-Za-z]\w*$|/", value) and not re.match(r"[\d\s[(]*[,;/ ]\s*[\d.]", value)
    )
    if isinstance(value, os.PathLike) or looks_like_a_file:
        return read_path(value)
    return or_word(TRAITS, "random").read(value)


def _read(value: Any) -> Any:
    value = _unread(value)
    if isinstance(value, StartTable | tuple) or (isinstance(value, str) and value == "random"):
        return value
    table = read_table(value, ["agent", *KINDS, *WRITTEN_BESIDE], "one of a start table")
    if "agent" not in table.columns:
        raise InputError(f"{table.source} has no column agent, to say whom each row is about.")
    start = StartTable(table.source, table.path, table)
    _ = start.values  # a bad cell is refused now
    return start


START = Kind(
    _read,
    f"{TRAITS.allowed}, or random, or a CSV file of agents (in Python also a DataFrame)",
    whole=True,
    compound=True,
    unread=_unread,
    words=("random",),
)
