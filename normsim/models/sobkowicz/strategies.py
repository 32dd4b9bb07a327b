"""The values of `strategies`, and a `start` that says how many agents follow each."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any

import yaml

from normsim.errors import InputError, unknown
from normsim.parameters.kinds import TRAITS, Kind, as_text, number, spelling, whole
from normsim.parameters.point import ParameterError, read_value

MAX_STRATEGIES = 64
REST = "rest"


@dataclass(frozen=True)
class Strategies:
    """A few named types, which replace the grid of trait levels."""

    names: tuple[str, ...]
    traits: (
        tuple[tuple[float, ...], ...] | None
    )  # b, v and v′ of each; None if they have only names

    def __str__(self) -> str:
        if self.traits is None:
            return f"[{', '.join(self.names)}]"
        listed = (f"[{', '.join(map(as_text, each))}]" for each in self.traits)
        return _braced(zip(self.names, listed, strict=True))

    def index(self, name: str) -> int:
        """Find a strategy by its name, which may be written in another case."""
        for names in (self.names, [spelling(each) for each in self.names]):
            for written in (name, spelling(name)):
                if written in names:
                    return names.index(written)
        raise InputError(unknown(name, "a strategy", self.names))


@dataclass(frozen=True)
class Counts:
    """How many agents start with each strategy: a whole number, a percentage, or the rest."""

    amounts: tuple[tuple[str, str], ...]

    def __str__(self) -> str:
        return _braced(self.amounts)

    def placed(self, strategies: Strategies, agents: int) -> tuple[dict[int, int], list[int]]:
        """Return each strategy's count by its index, and the strategies of the other agents.

        The other agents pick among those marked `rest`, or else among those that are not named.
        """
        try:
            amounts = {strategies.index(name): amount for name, amount in self.amounts}
        except InputError as error:
            raise ParameterError("start", f"start: {error}") from None
        if len(amounts) < len(self.amounts):
            raise ParameterError("start", f"start is {self}, which names one strategy twice.")
        rest = [index for index, amount in amounts.items() if amount == REST]
        rest = rest or [index for index in range(len(strategies.names)) if index not in amounts]
        exact = {
            index: float(amount[:-1]) * agents / 100 if amount.endswith("%") else int(amount)
            for index, amount in sorted(amounts.items())
            if amount != REST
        }
        # Rounding the running sum makes shares of 100% in all come to exactly N agents.
        sums = [int(each + 0.5) for each in accumulate(exact.values(), initial=0)]
        if sums[-1] > agents or (sums[-1] < agents and not rest):
            raise ParameterError(
                "start",
                f"start is {self}, which places {sums[-1]:,} agents, but there are {agents:,}. "
                f"Count at most that many, and write {REST} for the strategy of all others.",
            )
        counts = {index: b - a for index, (a, b) in zip(exact, pairwise(sums), strict=True)}
        for index in (index for index in exact if exact[index] and not counts[index]):
            raise ParameterError(
                "start",
                f"start is {self}, which gives {strategies.names[index]} none of the {agents:,} "
                "agents. Write their number, or 0.",
            )
        return counts, rest or [0]


def _braced(pairs: Any) -> str:
    return "{" + ", ".join(f"{name}: {value}" for name, value in pairs) + "}"


def _from_text(text: str) -> Any:
    """Read a list or a mapping as it is typed on the command line, with or without its brackets."""
    text = text.strip()
    if not text.startswith(("[", "{")):
        text = f"{{{text}}}" if ":" in text else "[" + re.sub(r"[\s,;]+", ", ", text) + "]"
    try:
        node: Any = yaml.compose(text.replace(":", ": "), yaml.BaseLoader)
        value = yaml.load(text.replace(":", ": "), yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError):
        raise ValueError from None
    if len(value) < len(node.value):
        raise ValueError(" It has one name twice.")
    return value


def _read_strategies(value: Any) -> Strategies:
    if isinstance(value, Strategies):
        return value
    value = _from_text(value) if isinstance(value, str) else value
    if not isinstance(value, Mapping | list | tuple) or not 2 <= len(value) <= MAX_STRATEGIES:
        raise ValueError
    if not all(isinstance(name, str) for name in value):
        raise ValueError
    if not isinstance(value, Mapping):
        return Strategies(tuple(value), None)
    traits = (read_value(f"the strategy {name}", each, TRAITS) for name, each in value.items())
    return Strategies(tuple(value), tuple(traits))


def _read_amount(value: Any) -> str:
    text = str(value).strip()
    if spelling(text) == REST:
        return REST
    if text.endswith("%"):
        return as_text(number(0, 100).read(text[:-1])) + "%"
    return str(whole(0, 10**9).read(value))


def read_counts(value: Mapping[Any, Any] | str) -> Counts:
    amounts = _from_text(value) if isinstance(value, str) else value
    if not isinstance(amounts, Mapping) or not amounts:
        raise ValueError
    kind = Kind(_read_amount, f'a number of agents, a share such as "10%", or {REST}')
    return Counts(
        tuple((str(name), read_value(name, each, kind)) for name, each in amounts.items())
    )


STRATEGIES = Kind(
    _read_strategies,
    f"2 to {MAX_STRATEGIES} names, as [cooperator, defector], or names with their b, v and v′, "
    "as {enforcer: [0, 1, 0], breaker: [1, 0, 0]}",
    compound=True,
    user_keys=True,
)
