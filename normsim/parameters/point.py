"""What the parameters of every model share: checking, and the identity of a point."""

import reprlib
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, Field

from normsim.errors import InputError, unknown
from normsim.fingerprint import code_fingerprint, digest
from normsim.given import Given
from normsim.parameters.fields import Kind, as_text, whole

TRAIT_NAMES = ("boldness", "vengefulness", "meta_vengefulness")
MEASURES = (*TRAIT_NAMES, "payoff")

Generations = Annotated[int, whole(1, 10**9)]
Replicates = Annotated[int, whole(1, 10**6)]
Seed = Annotated[int, whole(0, 2**63 - 1)]


class ParameterError(InputError):
    """A bad parameter. `key` lets a caller that knows where it was written add the place."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


def parameter(default: Any, description: str, symbol: str | None = None) -> Any:
    return Field(default, description=description, title=symbol)


def read_value(key: str, value: Any, kind: Kind) -> Any:
    """`value` in its canonical form, or the one message that says what `key` allows."""
    try:
        return kind.read(value)
    except InputError as error:
        raise ParameterError(key, f"{key}: {error}") from None
    except ValueError as hint:
        shown = "empty" if value is None else reprlib.repr(value)
        raise ParameterError(key, f"{key} is {shown}, but must be {kind.allowed}.{hint}") from None


class Point(BaseModel):
    """One value for every parameter of a model."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    model: ClassVar[str]
    code: ClassVar[tuple[str, ...]] = ()  # further files of the package that decide its numbers
    # These choose how much of a run is kept, not what happens in it.
    outside_streams: ClassVar[tuple[str, ...]] = ("generations", "replicates")

    generations: Generations
    replicates: Replicates
    seed: Seed

    @classmethod
    def fingerprint(cls) -> str:
        """A hash of all the code that decides the model's numbers."""
        own = (f"models/{cls.model}/{part}.py" for part in ("parameters", "layout", "kernel/**/*"))
        return code_fingerprint("engine/*.py", "parameters/point.py", *own, *cls.code)

    @classmethod
    def kind(cls, key: str) -> Kind:
        if key not in cls.model_fields:
            what = f"a parameter of the {cls.model} model"
            raise ParameterError(key, unknown(key, what, cls.model_fields))
        return cls.model_fields[key].metadata[0]

    @classmethod
    def read(cls, key: str, value: Any) -> Any:
        return read_value(key, value, cls.kind(key))

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Self:
        """The point with these values and defaults for the rest. Raises ParameterError."""
        try:
            point = cls.model_validate(dict(values))
        except ValueError:
            for key, value in values.items():
                cls.read(key, value)
            raise
        point.check()
        return point

    def check(self) -> None:
        """Raise ParameterError if values that are each allowed do not fit together."""

    @property
    def traits(self) -> tuple[str, ...]:
        raise NotImplementedError

    def effective(self) -> dict[str, Any]:
        """The values that bear on the result, so that two ways to say one thing are one point."""
        return self.as_given() | {key: value.digest for key, value in self.outside().items()}

    def canonical(self) -> dict[str, str]:
        """The effective values that differ from their defaults, as text.

        Leaving defaults out means that a new parameter changes no existing point.
        """
        fields = self.__pydantic_fields__
        return {
            key: as_text(value)
            for key, value in sorted(self.effective().items())
            if value != fields[key].default
        }

    @cached_property
    def key(self) -> str:
        """A hash of all that decides the result, the engine's code included."""
        values = {key: as_text(value) for key, value in self.effective().items()}
        return digest([self.model, self.fingerprint(), values])

    def as_given(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in self.__pydantic_fields__}

    def as_texts(self) -> dict[str, str]:
        """`of` reads these back to the same point, unless a value is an object from Python."""
        return {key: as_text(value) for key, value in self.as_given().items()}

    def recorded(self) -> dict[str, Any]:
        """The values that a dataset states."""
        return self.as_given()

    def outside(self) -> dict[str, Given]:
        return {key: value for key, value in self.as_given().items() if isinstance(value, Given)}

    def describe(self) -> str:
        outside = self.outside()  # a path says more than a digest
        changed = [f"{key}={outside.get(key, text)}" for key, text in self.canonical().items()]
        return ", ".join(changed) or "all defaults"
