"""Defines the kinds of value: what each allows, and how it is read from what people type."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal, InvalidOperation
from typing import Annotated, Any

from pydantic import PlainValidator

from normsim.errors import did_you_mean

UNSET = "unset"
FAR_LIMIT = 10**5  # Help leaves out an upper limit of this size or more, since nobody meets it.
SPELLINGS = {"neighbor": "neighbour", "meta_norms": "metanorms", "smallworld": "small_world"}


@dataclass(frozen=True)
class Kind:
    """A kind of value that a parameter or an option takes.

    `read` converts what the user wrote to its one standard form. For a bad value it raises
    ValueError, whose text is empty or a hint that starts with a space. `allowed` completes the
    sentence "... must be", in error messages and in the reference.
    """

    read: Callable[[Any], Any]
    allowed: str
    whole: bool = False  # true if the value is not a single continuous amount, as for a count
    compound: bool = False  # a list or a mapping is one value, not several
    user_keys: bool = False  # a config keeps a mapping's keys as written, and never merges two
    # If `read` opens a file, this checks how the value is written without opening it.
    unread: Callable[[Any], Any] | None = None
    file_of: Callable[[str], str] = str  # extracts the file's path from the result of `unread`
    words: tuple[str, ...] = ()  # the allowed words, if the kind is a choice
    bounds: tuple[float, float] = (-math.inf, math.inf)  # the range, if the kind is a number
    brief: str = ""  # `allowed` without what a reader of the help need not know, if that differs

    @property
    def in_help(self) -> str:
        """The words in which help says what is allowed."""
        return self.brief or self.allowed

    @property
    def deferred(self) -> "Kind":
        """Return this kind in a form that opens no file.

        Configs are checked with it, so that a large or absent file holds up only its own
        experiment.
        """
        return replace(self, read=self.unread) if self.unread else self

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        """Let pydantic validate a field of type `Annotated[..., kind]` with `read`."""
        return PlainValidator(self.read).__get_pydantic_core_schema__(Any, handler)


def spelling(word: object) -> str:
    """Normalise a word, so that `Small-World`, `small world` and `small_world` are the same."""
    text = re.sub(r"[\s_-]+", "_", str(word).strip().lower())
    for variant, ours in SPELLINGS.items():
        text = text.replace(variant, ours)
    return text


def exact(value: Any) -> Decimal:
    """Read a finite number as a Decimal, so that steps of 0.1 add up exactly."""
    text = str(value).strip().replace("−", "-")
    try:
        result = Decimal(text)
    except InvalidOperation:
        comma = re.fullmatch(r"-?[\d.]+,[\d.,]+", text)
        hint = " Write decimals with a point, and no thousands separator." if comma else ""
        raise ValueError(hint) from None
    if not result.is_finite() or abs(result.adjusted()) > 300:
        raise ValueError
    return result


def number(low: float, high: float) -> Kind:
    """Make the kind of a number from `low` to `high`, both included."""

    def read(value: Any) -> float:
        result = value if type(value) is float else float(exact(value))
        if not low <= result <= high:
            raise ValueError
        return result + 0.0  # turns -0.0 into 0.0, so that both give the same point

    return _in_range(read, "a number", low, high)


def whole(low: int, high: int) -> Kind:
    """Make the kind of a whole number from `low` to `high`, both included."""

    def read(value: Any) -> int:
        result = value if type(value) is int else exact(value)
        if not low <= result <= high or result != int(result):
            raise ValueError
        if isinstance(value, str) and re.fullmatch(r"[1-9]\d{0,2}\.000", value.strip()):
            # In many languages, 5.000 means five thousand.
            raise ValueError(f" Write {int(result)} or {int(result)}000.")
        return int(result)

    return replace(_in_range(read, "a whole number", low, high), whole=True)


def _in_range(read: Callable[[Any], Any], noun: str, low: float, high: float) -> Kind:
    """Make the kind of a number with these bounds, and put them into words."""
    brief = f"{noun} of {low:,} or more" if high >= FAR_LIMIT else ""
    return Kind(read, f"{noun} from {low:,} to {high:,}", bounds=(low, high), brief=brief)


def choice(*words: str) -> Kind:
    """Make the kind that allows one of these words, in any spelling."""

    def read(value: Any) -> str:
        word = value if isinstance(value, str) and value in words else spelling(value)
        if word not in words:
            raise ValueError(did_you_mean(word, words))
        return str(word)

    return Kind(read, "one of " + ", ".join(words), words=words)


def or_word(kind: Kind, word: str) -> Kind:
    """Extend a kind so that it also allows one word."""

    def read(value: Any) -> Any:
        if isinstance(value, str) and spelling(value) == word:
            return word
        try:
            return kind.read(value)
        except ValueError as error:
            raise ValueError(str(error) or did_you_mean(value, [word])) from None

    allowed, brief = f"{kind.allowed}, or {word}", f"{kind.in_help}, or {word}"
    return replace(kind, read=read, allowed=allowed, brief=brief)


def optional(kind: Kind) -> Kind:
    """Extend a kind so that it reads None, "unset", "none" and "null" as None."""

    def read(value: Any) -> Any:
        if value is None or (isinstance(value, str) and value.lower() in (UNSET, "none", "null")):
            return None
        return kind.read(value)

    unread = optional(replace(kind.deferred, unread=None)).read if kind.unread else None
    allowed = f"{kind.allowed}, or {UNSET}"  # Help names `unset` as the default anyway.
    return replace(kind, read=read, allowed=allowed, brief=kind.in_help, unread=unread)


def _read_switch(value: Any) -> bool:
    """Read true or false, also written as yes or no, on or off, and 1 or 0."""
    word = spelling(value)
    if word in ("true", "yes", "on", "false", "no", "off"):
        return word in ("true", "yes", "on")
    # NumPy and pandas write a column of 0 and 1 as 1.0 or 1.000e+00.
    if (figure := exact(value)) not in (0, 1):
        raise ValueError
    return figure == 1


def _read_traits(value: Any) -> tuple[float, ...]:
    """Read three numbers from 0 to 1, from a sequence or from text such as "[0.1, 0.5, 0]"."""
    parts = re.split(r"[\s,;]+", value.strip("()[] ")) if isinstance(value, str) else value
    if not hasattr(parts, "__len__") or isinstance(parts, dict) or len(parts) != 3:
        raise ValueError
    return tuple(SHARE.read(part) for part in parts)


SHARE = number(0, 1)
AMOUNT = number(0, 10**9)
SWITCH = Kind(_read_switch, "true or false")
TRAITS = Kind(_read_traits, "three numbers from 0 to 1, as [b, v, v′]", whole=True, compound=True)

Amount = Annotated[float, AMOUNT]
Share = Annotated[float, SHARE]


def as_text(value: Any) -> str:
    """Write a value as a user would. Its kind reads this text back to the same value."""
    if value is None:
        return UNSET
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, tuple):
        return "(" + ", ".join(map(as_text, value)) + ")"
    return str(value)
