"""Only code that can change a number goes into a point's key."""

import pytest

from normsim.parameters.fingerprint import computation

SOURCE = '''
"""About the module."""
WORDS = ("small_world", "random")
rate = parameter(0.01, "Share of agents that mutate.")

def check(value: int) -> int:
    """Check a value."""
    if value > 5:  # too many
        raise InputError(f"{value} is too large.", hint(value))
    warn(f"{value} has no effect with the others.")
    return eval(f"row[{value}] != 0") + 1
'''


@pytest.mark.parametrize(
    "edit",
    [
        ("About the", "On this"),
        ("Check a value.", "Refuse a large value."),
        ("# too many", ""),
        ("is too large", "must be at most {LIMIT}"),
        ("has no effect", "does nothing"),
        ("Share of agents", "The share of the agents"),
        ("value: int", "value: float"),
        ("WORDS = (", "WORDS = (\n    "),
    ],
    ids=str,
)
def test_rewording_changes_nothing(edit):
    assert edit[0] in SOURCE
    assert computation(SOURCE.replace(*edit)) == computation(SOURCE)


@pytest.mark.parametrize(
    "edit",
    [("0.01", "0.02"), ("> 5", ">= 5"), ("small_world", "lattice"), ("!= 0", "== 0"), ("+ 1", "")],
    ids=str,
)
def test_a_change_to_the_computation_counts(edit):
    assert computation(SOURCE.replace(*edit)) != computation(SOURCE)


def test_which_files_count(checkout):
    def key():
        code = "from normsim.models import DEFAULT_MODEL as model; print(model.of({}).key)"
        (checkout / "show_key.py").write_text(code)
        return checkout.run("show_key").text

    before = key()
    for file in ("inputs/table.py", "inputs/functions/faults.py", "engine/comparison.py"):
        checkout.append(f"normsim/{file}", "EDITED = 1")
    checkout.append("normsim/engine/random.py", "# A remark.")
    assert key() == before
    checkout.append("normsim/networks/topologies.py", "EDITED = 1")
    assert key() != before
