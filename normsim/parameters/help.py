"""A model's parameters as help, for the command line and for Python."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

from normsim.parameters.fields import as_text
from normsim.parameters.point import Point

Function = TypeVar("Function", bound=Callable[..., Any])


def explain(model: type[Point], key: str) -> str:
    field = model.model_fields[key]
    allowed = model.kind(key).allowed
    return f"{field.description} Takes {allowed}. Default: {as_text(field.default)}."


def taking(model: type[Point]) -> Callable[[Function], Function]:
    """Spell out a function's `**parameters`, for `help()` and for tab completion."""

    def spell_out(function: Function) -> Function:
        signature = inspect.signature(function)
        *own, rest = signature.parameters.values()
        listed = [
            inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=field.default)
            for key, field in model.model_fields.items()
        ]
        vars(function)["__signature__"] = signature.replace(parameters=[*own, *listed, rest])
        lines = [inspect.getdoc(function) or "", "", "Parameters", "----------"]
        for key in model.model_fields:
            lines += [key, textwrap.indent(textwrap.fill(explain(model, key), 72), "    ")]
        function.__doc__ = "\n".join(lines)
        return function

    return spell_out
