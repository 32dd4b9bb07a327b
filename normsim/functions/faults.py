"""One message for a function that cannot be compiled, or that failed in a run."""

import logging
import re
import reprlib
import traceback
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from normsim.errors import InputError
from normsim.functions.freezing import ADVICE
from normsim.functions.given import GivenFunction

_PLACES = re.compile(r'File "(.*)", line (\d+)|During: .* at (.*) \((\d+)\)')
_CAUSES = {
    "yield in a closure": "a generator, as in sum(x for …), needs [ ] around it",
    r"implementation of function (?:Function\()?<.*?(?:function|ufunc|class) '?([\w.]+)": (
        "{} cannot take these arguments"
    ),
    r"Unknown attribute '(\w+)'": "{} is not known to numba",
    r"Untyped global name '(\w+)'": "{} is not known to numba",
    r"unsupported NumPy function '([\w.]+)'": "{} is not known to numba",
    r"(?:Can't unify return type|Cannot unify)": "a value has another type here than elsewhere",
}

_differing: set[str] = set()  # the functions that were warned of


class Trial:
    """One call of the function in plain Python."""

    def __init__(self, given: GivenFunction) -> None:
        self.given = given
        self.returned: Any = None
        self.valid = False
        self.raised: str | None = None  # the line and the exception

    def run(self, call: Callable[[Callable[..., Any]], bool]) -> None:
        def watched(*arguments: Any) -> Any:
            self.returned = self.given.function(*arguments)
            return self.returned

        try:
            with np.errstate(all="raise", under="ignore"), warnings.catch_warnings(action="ignore"):
                self.valid = call(watched)
        except Exception as error:
            for frame in traceback.extract_tb(error.__traceback__):
                if frame.filename in self.given.files:
                    cause = f"{type(error).__name__}: {error}".rstrip(".")
                    self.raised = f"{frame.filename}, line {frame.lineno}: {cause}"

    def failed(self, case: str, returns: str) -> InputError:
        if self.raised:
            return InputError(f"{self.raised}, for {case}.")
        shown = "" if self.valid else f" returned {self._shown()}"
        return InputError(
            f"{self.given.place}: {self.given.name}{shown or ' failed'} for {case}. "
            f"It must return {returns}."
        )

    def not_compiled(self, refusal: Exception, returns: str) -> InputError:
        text = re.sub(r"\x1b\[[\d;]*m", "", str(refusal))
        place = self._place(text)
        if self.raised and self.raised.startswith(f"{place or ''}"):
            return InputError(f"{self.raised}.")
        if not place and not self.valid:
            return InputError(
                f"{self.given.place}: {self.given.name} returns {self._shown()}, "
                f"but must return {returns}."
            )
        causes = (
            words.format(*found.groups())
            for sign, words in _CAUSES.items()
            if (found := re.search(sign, text))
        )
        return InputError(
            f"{place or self.given.place}: {self.given.name} cannot be compiled: "
            f"{next(causes, 'numba does not know this kind of Python')}. {ADVICE}"
        )

    def warn_of_difference(self, case: str) -> None:
        if self.given.digest not in _differing:
            _differing.add(self.given.digest)
            logging.getLogger("normsim").warning(
                "%s: compiled, %s gives another result than in plain Python (%s), for %s. Look for "
                "a variable that is not always set, a sum that is compared exactly, or whole "
                "numbers where decimals are meant: compiled, 2 ** -1 is 0.",
                self.given.place,
                self.given.name,
                self.raised or self._shown(),
                case,
            )

    def _place(self, text: str) -> str | None:
        """The first that numba names in the user's files, which is the innermost."""
        files = {Path(file).name: file for file in self.given.files}
        for found in _PLACES.findall(text):
            file, line = filter(None, found)
            if Path(file).name in files:
                return f"{files[Path(file).name]}, line {line}"
        return None

    def _shown(self) -> str:
        def plain(value: Any) -> Any:
            if isinstance(value, tuple | list):
                return tuple(map(plain, value))
            return value.item() if isinstance(value, np.generic) else value

        return reprlib.repr(plain(self.returned))
