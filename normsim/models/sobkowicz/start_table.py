"""The values of `start`: random, the same traits for all, counts of strategies, or a table."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from normsim.errors import InputError
from normsim.inputs.table import Table, is_frame, read_table
from normsim.inputs.text import read_path
from normsim.models.sobkowicz.agent_rows import AGENT, agent_finder, require_agent_column
from normsim.models.sobkowicz.names import STRATEGY
from normsim.models.sobkowicz.strategies import Counts, Strategies, read_counts
from normsim.models.traits import TRAIT_NAMES
from normsim.parameters.fingerprint import digest
from normsim.parameters.kinds import SHARE, SWITCH, TRAITS, Kind, or_word, whole
from normsim.parameters.point import ParameterError, read_value
from normsim.parameters.user_input import UserInput

KINDS = dict.fromkeys(TRAIT_NAMES, SHARE) | {
    STRATEGY: Kind(str, "a name"),
    "fixed": SWITCH,
    "replicate": whole(0, 10**6),
}
WRITTEN_BESIDE = ("payoff", "degree")  # by `normsim run --per-agent`, and of no use here
LEFT_OUT = -1


class Places(NamedTuple):
    """Each replicate's rows, as (agent, levels of b, v and v′, strategy, fixed)."""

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
            rows.append({AGENT: str(record[AGENT]).strip(), **row})
        return rows

    @cached_property
    def digest(self) -> str:
        return digest(self.values)

    def places(
        self, network: Any, agents: int, steps: int, strategies: Strategies | None
    ) -> Places:
        """Match the rows with the agents of a society. Raises ParameterError for a misfit."""
        return _places(self, network, agents, steps, strategies)


def on_levels(trait: float, steps: int) -> bool:
    return steps >= 10**9 or abs(trait * steps - round(trait * steps)) <= 0.01


def off_levels(steps: int) -> str:
    return (
        f"with levels = {steps + 1} each trait must be a multiple of {1 / steps:.4g}. "
        "Change it, or set levels: continuous."
    )


@lru_cache(maxsize=16)
def _places(
    start: StartTable, network: Any, agents: int, steps: int, strategies: Strategies | None
) -> Places:
    find = agent_finder(network, agents)
    rows: dict[int, dict[int, int]] = {}
    entries = []
    for index, row in enumerate(start.values):
        try:
            agent = find(row[AGENT])
            first = rows.setdefault(row.get("replicate", 0), {}).setdefault(agent, index)
            if first != index:
                raise InputError(
                    f"the agent {row[AGENT]} is listed twice (first at {start.table.place(first)})."
                )
            entries.append((agent, *_profile(row, steps, strategies), int(row.get("fixed", False))))
        except InputError as error:
            raise ParameterError("start", f"start: {start.table.place(index)}: {error}") from None
    replicates = [sorted(entries[index] for index in rows[each].values()) for each in sorted(rows)]
    # The digest is part of the seed, and without strategies it leaves out their place.
    hashed = [[each if strategies else (*each[:4], each[5]) for each in r] for r in replicates]
    return Places(replicates, digest(hashed))


def _profile(row: dict[str, Any], steps: int, strategies: Strategies | None) -> list[int]:
    """Return a row's levels of b, v and v′, and its strategy. What it lacks is LEFT_OUT."""
    if strategies:
        if STRATEGY not in row and row.keys() & TRAIT_NAMES:
            raise InputError("the row has traits, but with strategies it must name a strategy.")
        return [LEFT_OUT] * 3 + [strategies.index(row[STRATEGY]) if STRATEGY in row else LEFT_OUT]
    if STRATEGY in row:
        raise InputError(f"strategy is {row[STRATEGY]!r}, but the parameter strategies is unset.")
    for trait in TRAIT_NAMES:
        if not on_levels(row.get(trait, 0), steps):
            raise InputError(f"{trait} is {row[trait]:g}, but {off_levels(steps)}")
    return [round(row[key] * steps) if key in row else LEFT_OUT for key in TRAIT_NAMES] + [LEFT_OUT]


def _unread(value: Any) -> Any:
    """Check the form of a start, without opening its file."""
    if isinstance(value, StartTable | Counts) or is_frame(value):
        return value
    looks_like_a_file = isinstance(value, str) and (
        re.search(r"\.[A-Za-z]\w*$|/", value) and not re.match(r"[\d\s[(]*[,;/ ]\s*[\d.]", value)
    )
    if isinstance(value, os.PathLike) or looks_like_a_file:
        return read_path(value)
    if isinstance(value, Mapping) or (isinstance(value, str) and ":" in value):
        return read_counts(value)
    return or_word(TRAITS, "random").read(value)


def _read(value: Any) -> Any:
    value = _unread(value)
    if isinstance(value, StartTable | Counts | tuple) or (
        isinstance(value, str) and value == "random"
    ):
        return value
    known = [AGENT, *KINDS, *WRITTEN_BESIDE]
    try:
        table = read_table(value, known, "one of a start table")
    except InputError as fault:  # a file of normsim's own may also hold measures and attributes
        table = read_table(value, known, None)
        if not {"replicate", *WRITTEN_BESIDE} <= set(table.columns):
            raise fault from None
    require_agent_column(table)
    start = StartTable(table.source, table.path, table)
    _ = start.values  # a bad cell is refused now
    return start


START = Kind(
    _read,
    f"{TRAITS.allowed}, or random, or counts of strategies, as {{enforcer: 1, breaker: rest}}, "
    "or a CSV file of agents (in Python also a DataFrame)",
    whole=True,
    compound=True,
    user_keys=True,
    unread=_unread,
    words=("random",),
)
