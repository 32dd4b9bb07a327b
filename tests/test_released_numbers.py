"""A seed gives the numbers that it gave in release 1.0.0, which wrote the fixture."""

import hashlib
import json

import networkx as nx
import pytest

import normsim
from tests.checkout import ROOT

STORED = list(map(json.loads, (ROOT / "tests/fixtures/numbers1.jsonl").read_text().splitlines()))


@pytest.mark.parametrize("stored", STORED)
def test_bit_for_bit(stored):
    values = dict(stored["point"])
    simulate = normsim.simulate_axelrod if values.pop("model", None) else normsim.simulate
    if "network" in values:
        values["network"] = nx.karate_club_graph()
    run = simulate(cores=1, **values)
    assert run.payoff.values.tolist() == stored["payoff"]
    released = [name for name in sorted(run) if name.endswith(("ness", "payoff", "ory", "shots"))]
    content = b"".join(
        name.encode() + run[name].values.astype("<f8").tobytes() for name in released
    )
    assert hashlib.sha256(content).hexdigest()[:16] == stored["all"]
