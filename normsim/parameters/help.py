"""Writes the help on a model's parameters, for the command line and for docstrings."""

import inspect
import re
import textwrap
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from normsim.parameters.kinds import as_text
from normsim.parameters.point import Point

Function = TypeVar("Function", bound=Callable[..., Any])


def explain(model: type[Point], key: str) -> str:
    """Describe a parameter: what it means, which values it takes, and its default."""
    field = model.model_fields[key]
    allowed = model.kind(key).in_help
    return f"{field.description} Takes {allowed}. Default: {as_text(field.default)}."


def document_parameters(model: type[Point], *only: str) -> Callable[[Function], Function]:
    """Make a decorator that adds a model's parameters to a function's docstring and signature.

    It adds those named in `only`, or else all. See `document_keywords`.
    """
    fields = model.model_fields
    keys = only or fields
    return document_keywords({key: (fields[key].default, explain(model, key)) for key in keys})


def document_keywords(keywords: Mapping[str, tuple[Any, str]]) -> Callable[[Function], Function]:
    """Make a decorator that documents what a function's `**keywords` accepts.

    `keywords` maps each name to its default and its description. The names join the signature, for
    tab completion. The descriptions go at the end of the docstring's NumPy-style "Parameters"
    section, which is made if there is none.
    """

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        *own, rest = signature.parameters.values()
        listed = [
            inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=default)
            for key, (default, _) in keywords.items()
        ]
        vars(function)["__signature__"] = signature.replace(parameters=[*own, *listed, rest])
        entries = []
        for key, (_, text) in keywords.items():
            entries += [key, textwrap.indent(textwrap.fill(text, 72), "    ")]
        function.__doc__ = _add_parameters(inspect.getdoc(function) or "", "\n".join(entries))
        return function

    return decorate


def _add_parameters(docstring: str, entries: str) -> str:
    """Append entries to the "Parameters" section of a NumPy-style docstring.

    If there is no such section, one is made after the description and before all other sections.
    """
    description, *sections = re.split(r"\n+(?=\w[\w ]*\n-{3,}$)", docstring, flags=re.MULTILINE)
    if not any(section.startswith("Parameters\n") for section in sections):
        sections.insert(0, "Parameters\n----------")
    sections = [f"{s}\n{entries}" if s.startswith("Parameters\n") else s for s in sections]
    return "\n\n".join([description, *sections])
