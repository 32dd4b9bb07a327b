"""The workflow's Python, without running Snakemake."""

import ast
from graphlib import TopologicalSorter

from normsim.experiments.grid import Experiment
from normsim.results import recipes
from tests.checkout import ROOT


def test_the_workflow_s_imports_form_no_cycle():
    """Imports inside functions, and those for type checking, count too."""
    imports = {}
    for path in ROOT.glob("workflow/normsim_workflow/*.py"):
        own = imports.setdefault(path.stem, set())
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert "normsim_workflow" not in ast.unparse(node), "import it relatively"
            if isinstance(node, ast.ImportFrom) and node.level:
                own.update([node.module] if node.module else (name.name for name in node.names))
    order = list(TopologicalSorter(imports).static_order())  # raises on a cycle
    assert order.index("study") < order.index("terminal")


def test_a_dataset_s_recipe_is_computed_once(monkeypatch):
    digests = []
    monkeypatch.setattr(recipes, "digest", lambda value: digests.append(value) or len(digests))
    first, second = (Experiment.of("sobkowicz", {"seed": seed}) for seed in (1, 2))
    assert [recipes.of_dataset(each) for each in (first, second, first, second)] == [1, 2, 1, 2]
