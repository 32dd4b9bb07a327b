"""Defines the options of a table of agents, as in `{file: pupils.xlsx, id: pupil}`."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import yaml

from normsim.errors import InputError, unknown
from normsim.inputs import network_options
from normsim.inputs.table import FROM_PYTHON, is_frame
from normsim.inputs.text import read_path
from normsim.parameters.kinds import Kind, choice, spelling
from normsim.parameters.point import read_value

MATCHES = ("names", "ids", "labels", "positions", "positions_from_1", "order")


def _read_codes(value: Any) -> tuple[str, ...]:
    """Read codes for gaps. YAML has turned the commonest, NULL, into None."""
    codes = value if isinstance(value, list | tuple) else [value]
    written = ["NULL" if code is None else code for code in codes]
    return tuple(network_options.OPTIONS["missing"].read(written))


def _read_headings(value: Any) -> tuple[str, ...]:
    if not isinstance(value, list | tuple) or not value or not all(map(str, value)):
        raise ValueError
    return tuple(map(str, value))


OPTIONS = {
    "id": network_options.OPTIONS["source"],
    "match": choice(*MATCHES),
    "sheet": network_options.OPTIONS["sheet"],
    "columns": Kind(_read_headings, "a list with a heading for each column, as [age, club]"),
    "missing": Kind(_read_codes, "a list of codes, as [-99, NULL]"),
    "unlinked": choice("keep", "drop"),
}
_MAPPING = re.compile(rf"\s*\{{\s*[\"']?(file|{'|'.join(OPTIONS)})[\"']?\s*:")


def as_mapping(value: Any) -> Mapping[Any, Any] | None:
    """Return the value if it is a mapping, or the mapping that it writes in YAML, or else None."""
    if isinstance(value, str) and _MAPPING.match(value):
        try:
            value = yaml.load(value, yaml.BaseLoader)
        except (yaml.YAMLError, RecursionError):
            raise ValueError(" Check the brackets and quotes.") from None
    return value if isinstance(value, Mapping) else None


@dataclass(frozen=True, eq=False)
class TableSource:
    """A path or a DataFrame, with its options. A path's can be read back from `str(source)`."""

    file: Any
    options: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, value: Any, allowed: Collection[str] = OPTIONS) -> "TableSource":
        """Read a path, a DataFrame, or a mapping with the key `file`. Raises ValueError."""
        mapping = as_mapping(value)
        given = {"file": value} if mapping is None else mapping
        written = {spelling(key): each for key, each in given.items()}
        if "file" not in written:
            raise ValueError(" Name the file, as in {file: pupils.csv, id: pupil}.")
        file = written.pop("file")
        for key in written.keys() - allowed:
            raise InputError(unknown(key, "an option of this table", allowed))
        options = {k: read_value(k, written[k], OPTIONS[k]) for k in OPTIONS if k in written}
        return cls(file if is_frame(file) else read_path(file), options)

    def written_with(self, **more: Any) -> str:
        """Write the source with further options, as the user would, for advice in a message."""
        options = self.options | more
        plain = {k: list(each) if isinstance(each, tuple) else each for k, each in options.items()}
        if is_frame(self.file):
            return "{'file': table, " + repr(plain)[1:]
        pairs = ({"file": self.file} | plain).items()
        return "{" + ", ".join(f"{k}: {network_options.as_yaml(each)}" for k, each in pairs) + "}"

    def __str__(self) -> str:
        if is_frame(self.file):
            return FROM_PYTHON
        return self.written_with() if self.options or _MAPPING.match(self.file) else str(self.file)
