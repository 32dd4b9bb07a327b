"""Tables with a row for each agent: what `start` and `attributes` share."""

import re
from collections.abc import Callable
from typing import Any

from normsim.errors import InputError, did_you_mean
from normsim.inputs.table import Table

AGENT = "agent"


def require_agent_column(table: Table) -> None:
    if AGENT not in table.columns:
        raise InputError(
            f"{table.source} has no column agent, to say whom each row is about. "
            "Give that heading to the column with the agents' names or numbers."
        )


def agent_finder(network: Any, agents: int) -> Callable[[Any], int]:
    """Return a function that gives the index of the agent whom a cell names, or an InputError.

    A cell holds the agent's name in the user's network, or else its number, counted from 0.
    """
    names = {name: index for index, name in enumerate(network.names)} if network else {}
    # Where names are numbers themselves, a number could mean either. It is then a name.
    numbered = not any(name.isdecimal() for name in names)

    def find(cell: Any) -> int:
        written = str(cell).strip()
        plain = _plain(written)
        for name in (written, plain):
            if name in names:
                return names[name]
        if numbered and plain.isdecimal() and len(plain) < 20 and int(plain) < agents:
            return int(plain)
        forms = ["a name in the network"] * bool(names)
        forms += [f"a number from 0 to {agents - 1}"] * numbered
        hint = did_you_mean(written, names) if len(names) < 10**4 else ""
        raise InputError(f"agent is {written!r}, but must be {' or '.join(forms)}.{hint}")

    return find


def _plain(written: str) -> str:
    """Undo what other programs make of an agent's name or number."""
    # A spreadsheet may have made 7.0 of 7, and a ' keeps it from running a name as a formula.
    plain = re.sub(r"^'|(?<=\d)[.,]0$", "", written)
    # NumPy writes 7 as 7.000e+00. A spreadsheet's capital E marks an id that it has rounded.
    if re.fullmatch(r"\d\.\d+e\+0\d", plain) and float(plain).is_integer():
        return f"{float(plain):.0f}"
    return plain
