"""Defines the error for a fault or an ambiguity in a file's content."""

from typing import Any

Alternatives = dict[
    str, dict[str, Any]
]  # Maps each thing that a file may be ("it is a matrix") to the options that read it that way.


class FormatError(Exception):
    """A file's content is faulty or ambiguous.

    The message lacks the file's name, which the caller adds when it raises InputError. If the
    content is ambiguous, `alternatives` holds the ways in which it could be read.
    """

    def __init__(
        self,
        message: str,
        line: int | None = None,
        alternatives: Alternatives | None = None,
        likeliest_first: bool = True,
    ) -> None:
        super().__init__(message)
        self.line = line
        self.alternatives = alternatives or {}
        self.likeliest_first = likeliest_first  # False if the alternatives are in no order.
