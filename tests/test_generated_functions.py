"""Small games made at random give Python's payoffs, or the user is told, with the line."""

import random

import networkx as nx
import numpy as np
import pytest

import normsim
from tests.test_python_meaning import BRIEF, game_of, traits_of

GRAPH = nx.barabasi_albert_graph(120, 2, seed=1)
# Each form is written once for normsim and, after a |, once in lists and Python's own numbers.
ARRAYS = ["B", "V", "(B * V)|[x * y for x, y in zip(B, V)]", "(1 - V)|[1 - x for x in V]"]
WHOLES = [
    *("1", "2", "3", "len(B)", "(b > 0.5)", "(v <= b)", "int(b * 4)"),
    "({A} > 0.5).sum()|sum([x > 0.5 for x in {A}])",
    "({A}[0] > 0.3)",
    *("({W} + {W})", "({W} - {W})", "({W} * {W})", "-{W}", "abs({W})", "({W} // 2)", "({W} % 3)"),
    *("({W} if {N} > 0.51 else {W})", "({N} < {N} + 0.013)"),
]
NUMBERS = [
    *("b", "v", "0.25", "{W}", "{A}.sum()|sum({A})", "{A}.max()|max({A})", "{A}[-1]"),
    *("{A}.mean()|(sum({A}) / len({A}))", "{A}[V > 0.5].sum()|masked_sum({A}, V)"),
    *("({N} + {N})", "({N} - {N})", "({N} * {N})", "({N} / {W})", "min({N}, {N})"),
    *("(2 ** {W})", "(3 ** -{W})", "(({N}) ** 2)", "(({W}) ** (len(B) - 3))"),
]
LOOPS = [
    "for x in V:\n    t += x * {N}",
    "for i in range(len(B)):\n    n *= {W} + 1",
    "for i in range(len(B)):\n    n += B[i] > {N} + 0.013",
    "while n < len(B):\n    n += 2\n    t -= {N}",
]


def generate(form, rng, depth):
    """The same code in both spellings."""
    ours, _, plain = form.partition("|")
    plain = plain or ours
    array = generate(rng.choice(ARRAYS), rng, 0) if "{A}" in ours else ("", "")
    ours, plain = ours.replace("{A}", array[0]), plain.replace("{A}", array[1])
    for hole, forms in [("{N}", NUMBERS), ("{W}", WHOLES)]:
        while hole in ours:
            fitting = [each for each in forms if depth > 0 or not ("{N}" in each or "{W}" in each)]
            filling = generate(rng.choice(fitting), rng, depth - 1)
            ours, plain = ours.replace(hole, filling[0], 1), plain.replace(hole, filling[1], 1)
    return ours, plain


def python_payoffs(body, b, v):
    """None if Python raises for any agent."""
    scope = {"masked_sum": lambda xs, ys: sum(x for x, y in zip(xs, ys, strict=True) if y > 0.5)}
    exec("def plain(b, v, B, V):\n    " + body.replace("\n", "\n    "), scope)
    around = [sorted(GRAPH[agent]) for agent in GRAPH]
    try:
        return [
            float(scope["plain"](b[a].item(), v[a].item(), b[js].tolist(), v[js].tolist()))
            for a, js in enumerate(around)
        ]
    except ArithmeticError:
        return None


def outcome(seed):
    rng = random.Random(seed)
    form = f"t, n = 0.0, 1\n{rng.choice(LOOPS)}\nreturn t + n / 7 + {{N}} + {{N}}"
    ours, plain = generate(form, rng, 2)
    values = BRIEF | {"network": GRAPH, "selection_fraction": 0, "mutation_rate": 0, "seed": seed}
    b, v, _ = traits_of(normsim.simulate(game=constant, **values))
    expected = python_payoffs(plain, b, v)
    try:
        run = normsim.simulate(game=game_of(ours), **values)
    except normsim.InputError as refusal:
        assert str(refusal).startswith("rules.py, line "), ours
        too_large = "beyond 2**" in str(refusal) or "It must return one finite" in str(refusal)
        assert expected is None or too_large, f"{ours}\n{refusal}"
        return "refused"
    if "python_differences" in run.attrs:
        assert expected is None or not np.allclose(run.agent_payoff[0], expected), ours
        return "warned"
    assert expected is not None, ours
    assert np.allclose(run.agent_payoff[0], expected, rtol=1e-9), ours
    return "right"


def constant(me, neighbours):
    return 0.0


@pytest.mark.parametrize(
    "seeds", [range(8), pytest.param(range(8, 80), marks=pytest.mark.thorough)], ids=str
)
@pytest.mark.slow
def test_the_rule_holds(seeds):
    outcomes = [outcome(seed) for seed in seeds]
    assert outcomes.count("right") >= len(outcomes) / 2
