"""Hashes of values and of the package's own code.

Snakemake cannot see that the library was edited. So a hash of the code goes into each point's key
and each result's recipe, and a result is made again when its hash changes.
"""

import ast
import glob
import hashlib
import json
import re
from functools import cache
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).parents[1]
# Three words in a row mark a message or a description. No name, key or value of ours has them.
PROSE = re.compile(r"\w\S* [A-Za-z]\S* [A-Za-z]")


def digest(value: object) -> str:
    """Return a short hash of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:20]


@cache
def code_fingerprint(*patterns: str) -> str:
    """Hash the whole text of the package's files that match, whatever their line endings."""
    return digest([file.read_text(encoding="utf-8") for file in files_matching(patterns)])


@cache
def computation_fingerprint(*patterns: str) -> str:
    """Hash what the matching Python files compute.

    Comments, docstrings, layout, type hints of functions and the wording of messages do not count,
    since they cannot change a number.
    """
    return digest([computation(file.read_text("utf-8")) for file in files_matching(patterns)])


def files_matching(patterns: tuple[str, ...]) -> list[Path]:
    """List the files that match any pattern and none that starts with `!`.

    A relative pattern starts at the package's folder.
    """

    def matches(chosen: list[str]) -> set[Path]:
        # Path.glob refuses an absolute pattern, which a model in another package has.
        found = (glob.glob(each, root_dir=PACKAGE, recursive=True) for each in chosen)  # noqa: PTH207
        return {PACKAGE / file for files in found for file in files}

    left_out = [pattern[1:] for pattern in patterns if pattern.startswith("!")]
    return sorted(matches(list(patterns)) - matches(left_out))


def computation(source: str) -> str:
    """Return Python source without the parts that are written only for people."""
    return ast.unparse(_WithoutProse().visit(ast.parse(source)))


class _WithoutProse(ast.NodeTransformer):
    """Removes docstrings, type hints and the wording of messages from a syntax tree."""

    def visit_Expr(self, node: ast.Expr) -> Any:
        is_docstring = isinstance(node.value, ast.Constant)
        return None if is_docstring else self.generic_visit(node)

    def visit_Raise(self, node: ast.Raise) -> Any:
        if isinstance(node.exc, ast.Call):
            node.exc = node.exc.func
        return node

    def visit_FunctionDef(self, node: ast.FunctionDef) -> Any:
        node.returns = None
        return self.generic_visit(node)

    def visit_arg(self, node: ast.arg) -> Any:
        return ast.arg(node.arg)

    def visit_Constant(self, node: ast.Constant) -> Any:
        return (
            ast.Constant("") if isinstance(node.value, str) and PROSE.search(node.value) else node
        )

    def visit_JoinedStr(self, node: ast.JoinedStr) -> Any:
        parts = (part.value if isinstance(part, ast.Constant) else "word" for part in node.values)
        return ast.Constant("") if PROSE.search("".join(map(str, parts))) else node
