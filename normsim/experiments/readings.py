"""Reads the config's `readings`: the values to try for each choice that the paper leaves open."""

from typing import Any

from normsim.errors import InputError, unknown
from normsim.experiments.settings import Settings
from normsim.experiments.sweeps import swept_values
from normsim.models import DEFAULT_MODEL
from normsim.parameters.kinds import choice

# The quorum is the one choice that is not a parameter. Figure 3 has k_P = 1, 2, 3, which may mean
# at least or more than so many neighbours. QUORUMS has the values of `enforcers` for each reading.
QUORUM = "quorum"
QUORUMS = {"at_least": [1, 2, 3], "more_than": [2, 3, 4]}
CHOICES = (
    *("degree_reading", "mutation", "generations"),
    *("ties", "rewiring", "meta_enforcement_cost", QUORUM),
)


def read_readings(section: Settings) -> dict[str, list[Any]]:
    """Return the values to try for each choice, or raise InputError."""
    readings = {}
    for key in section:
        with section.at(key) as written:
            if key not in CHOICES:
                raise InputError(unknown(key, "a choice that the paper leaves open", CHOICES))
            kind = choice(*QUORUMS) if key == QUORUM else DEFAULT_MODEL.kind(key)
            readings[key] = swept_values(key, written, kind)
    return readings
