"""A model's parameters as help, for the command line and for Python."""

import inspect
import textwrap
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from normsim.parameters.kinds import as_text
from normsim.parameters.point import Point

Function = TypeVar("Function", bound=Callable[..., Any])


def explain(model: type[Point], key: str) -> str:
    field = model.model_fields[key]
    allowed = model.kind(key).allowed
    return f"{field.description} Takes {allowed}. Default: {as_text(field.default)}."


def document_parameters(model: type[Point], *only: str) -> Callable[[Function], Function]:
    fields = model.model_fields
    keys = only or fields
    return spelling_out({key: (fields[key].default, explain(model, key)) for key in keys})


def spelling_out(keywords: Mapping[str, tuple[Any, str]]) -> Callable[[Function], Function]:
    """Give a function's `**keywords` their defaults and texts, for `help()` and tab completion."""

    def spell_out(function: Function) -> Function:
        signature = inspect.signature(function)
        *own, rest = signature.parameters.values()
        listed = [
            inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=default)
            for key, (default, _) in keywords.items()
        ]
        vars(function)["__signature__"] = signature.replace(parameters=[*own, *listed, rest])
        lines = [inspect.getdoc(function) or "", "", "Parameters", "----------"]
        for key, (_, text) in keywords.items():
            lines += [key, textwrap.indent(textwrap.fill(text, 72), "    ")]
        function.__doc__ = "\n".join(lines)
        return function

    return spell_out
