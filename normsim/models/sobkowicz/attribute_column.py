"""One attribute: how its cells become numbers, and what may be wrong with them."""

import math
import re
import reprlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from normsim.inputs.text import loosely
from normsim.parameters.point import OWN_NUMBER

# Such as 1,200.50, 15% or $3. As text, these would silently turn into codes.
FORMATTED_NUMBER = re.compile(r"[-+]?[$€£]?\s*\d[\d.,'\s]*[%$€£]?")
WITH_UNIT = re.compile(r"[-+]?\d[\d.,]*\s?([^\d\s.,]{1,12}\d?)")
YES_NO = {"yes": 1.0, "no": 0.0, "true": 1.0, "false": 0.0}
# What surveys and databases write for a gap.
GAP_WORDS = ("null", "none", "nil", "missing", "unknown", "?", "-", "--", ".", "#null!")
GAP_NUMBER = re.compile(r"-[6-9]|-?(9*9[6-9]|66+|77+|88+)|-1")


@dataclass(frozen=True, eq=False)
class Column:
    """The cells of one attribute, for the agents that it is used for."""

    heading: str
    cells: Sequence[Any]  # as they were written
    value_of: Callable[[Any], Any]  # a table's `value`, which gives None for a usual gap
    missing: tuple[str, ...] | None = None  # the user's codes for gaps; () allows only blanks

    @cached_property
    def values(self) -> list[Any]:
        """Each cell as a float if it is a number, as None if it is a gap, and else as text."""
        distinct = {(type(cell), str(cell)): cell for cell in self.cells}
        read = {key: self._read(cell) for key, cell in distinct.items()}
        return [read[type(cell), str(cell)] for cell in self.cells]

    def _read(self, cell: Any) -> Any:
        value = self.value_of(cell)
        if value is None and cell != "" and self.missing == ():
            value = cell
        if value is None or _comparable(value) in map(_comparable, self.missing or ()):
            return None
        with suppress(ValueError):
            return OWN_NUMBER.read(value)
        return str(value)

    @cached_property
    def is_text(self) -> bool:
        return any(isinstance(value, str) for value in self.values)

    @cached_property
    def labels(self) -> list[Any]:
        """What a dataset shows: numbers with NaN for a gap, or else every cell as text."""
        if not self.is_text:
            return [math.nan if value is None else value for value in self.values]
        texts = [str(self.value_of(cell) or cell) for cell in self.cells]
        return [text.lower() for text in texts] if self._is_yes_no and _twins(texts) else texts

    @cached_property
    def _is_yes_no(self) -> bool:
        answers = {str(cell).lower() for cell in self.cells}
        return self.is_text and answers <= YES_NO.keys()

    @cached_property
    def codes(self) -> dict[str, float]:
        """The number for each text: 1 for yes and 0 for no, or else its place in sorted order."""
        texts = sorted(set(self.labels)) if self.is_text else []
        if self._is_yes_no:
            return {text: YES_NO[text.lower()] for text in texts}
        return {text: float(code) for code, text in enumerate(texts)}

    @property
    def numbers(self) -> list[float]:
        """What a function gets."""
        return [self.codes[text] for text in self.labels] if self.is_text else self.labels

    def fault(self) -> tuple[int, str] | None:
        """Return the index of the first cell that a function cannot be given, and why."""
        if None in self.values:
            index = self.values.index(None)
            cell = self.cells[index]
            shown = "empty" if cell == "" else f"{cell!r}, which marks a gap"
            is_usual = cell != "" and self.missing is None and self.is_text
            advice = " If it is a value, give the table the option missing: []." * is_usual
            return index, f"is {shown}, but a function reads it, so all need a value.{advice}"
        if self._is_yes_no:
            return None
        texts = {index: value for index, value in enumerate(self.values) if isinstance(value, str)}
        for index, text in texts.items():
            if text.lower() in GAP_WORDS and 2 * len(texts) <= len(self.values):
                return index, f"is {text!r}, but a function reads it, so all need a number."
            if FORMATTED_NUMBER.fullmatch(text):
                return index, (
                    f"is {text!r}, but must be a plain number, such as 1200.5. "
                    "To make it text, put a letter before it."
                )
            if 2 * len(texts) <= len(self.values):
                return index, (
                    f"is {reprlib.repr(text)}, but must be a number, as half the column or more "
                    "is. To make the column text, put a letter before its numbers."
                )
        return None

    def gap_codes(self) -> list[str]:
        """Return the values that look like codes for a gap, and that the user has not declared."""
        if self.missing == ():
            return []
        if self.is_text:
            return [text for text in self.codes if text.lower() in GAP_WORDS]
        distinct = set(self.values)
        suspects = {value for value in distinct if GAP_NUMBER.fullmatch(f"{value:g}")}
        if not (others := distinct - suspects):
            return []
        low, high = min(others), max(others)

        def stands_out(value: float) -> bool:
            if value == -1:  # it is a usual value of a sign, or on a scale around 0
                return low >= 0 and high > 1
            return value < 0 <= low or not low - (high - low) <= value <= high + (high - low)

        return [f"{value:g}" for value in sorted(suspects) if stands_out(value)]

    def doubts(self) -> Iterator[str]:
        """Yield the reasons why the texts' codes may not be what the user expects."""
        if self._is_yes_no:
            return
        if twins := _twins(self.codes):
            yield "has {!r} and {!r}, which differ only in case or form, but get two codes.".format(
                *twins
            )
        measured = [text for text in self.codes if WITH_UNIT.fullmatch(text)]
        units = {WITH_UNIT.sub(r"\1", text) for text in measured}
        # Classes such as 5a and 5b differ in their letters, while amounts share a unit.
        spaced = any(" " in text for text in measured)
        if 2 * len(measured) > len(self.codes) > 1 and (spaced or len(units) == 1):
            yield (
                f"looks like numbers with a unit, but is read as texts, so {measured[0]!r} arrives "
                f"as the code {self.codes[measured[0]]:.0f}. Remove the unit to get the numbers."
            )


def _twins(texts: Iterable[str]) -> tuple[str, str] | None:
    """Return two texts that differ only in case, spacing or a final point, if there are any."""
    first: dict[str, str] = {}
    for text in texts:
        plain = loosely(text)
        if first.setdefault(plain, text) != text:
            return first[plain], text
    return None


def _comparable(value: Any) -> Any:
    """Make -99, "-99" and "-99.0" the same, and "NULL" and "null" too."""
    with suppress(ValueError):
        return float(str(value).replace("−", "-"))
    return str(value).casefold()
