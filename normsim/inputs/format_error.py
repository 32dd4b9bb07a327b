"""The error that the readers of a file's content raise."""

from typing import Any

Alternatives = dict[
    str, dict[str, Any]
]  # What the file may be, as "if ...", and the options for it.


class FormatError(Exception):
    """A fault in a file's content, or a doubt that options settle. The caller adds the file."""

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
        self.likeliest_first = likeliest_first  # False if the readings' order says nothing.
