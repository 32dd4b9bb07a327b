"""Reads YAML into mappings that remember the file and line of each key.

Every value stays text, so that its parameter's kind decides what `1e-3`, `007` or `no` means.
"""

import logging
import os
import re
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from enum import Enum, auto
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from normsim.errors import InputError
from normsim.inputs.text import expand_home, read_text
from normsim.models import MODELS
from normsim.parameters.kinds import spelling
from normsim.parameters.point import is_number

INCLUDE = "include"
MAX_NODES = 10**6
MAX_DEPTH = 20

# Word processors and web pages leave these: a no-break space, a zero-width one, line breaks.
_INVISIBLE = {0xA0: " ", 0x200B: "", 0x85: "\n", 0x2028: "\n", 0x2029: "\n"}
_CURLY_QUOTED = re.compile("[\u2018\u201c\u201e]([^\u2018\u201c\u201d]*)[\u2019\u201c\u201d]")
_ADVICE = {
    r"'\t'": "Use spaces, not tabs.",
    "escape": r"Write a path with / for \, or in single quotes.",
    "alias": "Define it with & earlier in the same file.",
}


class Settings(dict[str, Any]):
    """A mapping that knows where each key was written."""

    def __init__(self, values: Mapping[str, Any] | None = None) -> None:
        super().__init__(values or {})
        self.places: dict[str, str] = {}

    def put(self, key: str, value: Any, place: str) -> None:
        """Store a value, and the place where it was written."""
        self[key], self.places[key] = value, place

    def overlaid(self, overlay: "Settings") -> "Settings":
        """Return these settings with those of `overlay` laid over them.

        Nested Settings are merged key by key, unless the later one names a `file`. Any other value
        is replaced whole, and so is a mapping whose keys are the user's names.
        """
        merged = Settings()
        for layer in (self, overlay):
            for key, value in layer.items():
                # The options for reading one network file must not carry over to another file.
                merges = isinstance(value, Settings) and not isinstance(value.get("file"), str)
                if merges and isinstance(merged.get(key), Settings):
                    value = merged[key].overlaid(value)
                merged.put(key, value, layer.places[key])
        return merged

    @contextmanager
    def at(self, key: str) -> Iterator[Any]:
        """Yield the key's value, and put the key's place in front of any InputError meanwhile."""
        try:
            yield self[key]
        except PlacedError:
            raise
        except InputError as error:
            if key not in self.places:  # it was given in Python
                raise
            source = self.places[key].partition(", line ")[0]
            if str(error).startswith(f"{source}, "):  # it names a more exact place, such as a row
                raise
            raise PlacedError(self.places[key], str(error)) from None


class PlacedError(InputError):
    """An InputError whose message already starts with its place."""

    def __init__(self, place: str, message: str) -> None:
        super().__init__(f"{place}: {message}")


class _Keys(Enum):
    """Says whose words the keys of a mapping are, which decides how they are read."""

    OURS = auto()  # normsim's own, which may be in any case, with - or a space for _
    EXPERIMENTS = auto()  # the names of experiments, which are kept as written
    USERS = auto()  # those within the value of a parameter whose kind has `user_keys`, kept too

    def spelled(self, written: str) -> str:
        """Return the spelling under which a key is stored."""
        return spelling(written) if self is _Keys.OURS else unicodedata.normalize("NFC", written)

    def under(self, key: str) -> "_Keys":
        """Return whose words the keys within the value of `key` are."""
        if self is not _Keys.OURS:
            return _Keys.OURS if self is _Keys.EXPERIMENTS else self
        if key == "experiments":
            return _Keys.EXPERIMENTS
        return _Keys.USERS if has_user_keys(key) else _Keys.OURS

    def stored(self, value: Any) -> Any:
        """Turn a mapping with users' keys into a plain dict, which an overlay replaces whole."""
        return dict(value) if self is _Keys.USERS and isinstance(value, Settings) else value


def has_user_keys(key: str) -> bool:
    """Say whether `key` is a parameter whose value is a mapping of the user's own names."""
    # An overlay need not say which model an experiment has, so all models are asked.
    return any(model.kind(key).user_keys for model in MODELS.values() if key in model.model_fields)


def key_and_value(pair: str) -> tuple[str, Any]:
    """Split KEY=VALUE, and read the value as YAML in which numbers stay text."""
    try:
        key, value = pair.split("=", 1)
        return key, yaml.load(value, yaml.BaseLoader)
    except (ValueError, yaml.YAMLError):
        raise InputError(f"--config is {pair!r}, but must be KEY=VALUE, as seed=7.") from None


def from_mapping(values: Mapping[Any, Any], place: str, keys: _Keys = _Keys.OURS) -> Settings:
    """Make Settings of values that come from no file. Messages name `place` for all of them."""
    settings = Settings()
    for written, value in values.items():
        key = keys.spelled(str(written))
        if key in settings:
            raise PlacedError(place, f"{key} is given twice.")
        inner = keys.under(key)
        settings.put(key, inner.stored(_from_value(value, place, inner)), place)
    return settings


def _from_value(value: Any, place: str, keys: _Keys) -> Any:
    if isinstance(value, list):
        return [_from_value(item, place, keys) for item in value]
    return from_mapping(value, place, keys) if isinstance(value, Mapping) else value


def read_settings(path: Path, including: tuple[Path, ...] = ()) -> Settings:
    """Read a YAML file and those that it includes. `including` are the files that led to it."""
    return with_includes(_read_file(path), path.parent, (*including, path))


def with_includes(
    settings: Settings, folder: Path = Path(), including: tuple[Path, ...] = ()
) -> Settings:
    """Return the files that `include` names, overlaid by each other and then by the other settings.

    Their paths are relative to `folder`. A number under `include` is left as it is, because a
    user's function may have a parameter of that name.
    """
    if INCLUDE not in settings or is_number(settings[INCLUDE]):
        return settings
    merged = Settings()
    with settings.at(INCLUDE) as value:
        for path in _included_paths(value, folder):
            if any(path.samefile(each) for each in including):
                chain = " includes ".join(map(str, [*including, path]))
                raise InputError(f"the files include each other in a circle: {chain}.")
            merged = merged.overlaid(read_settings(path, including))
    own = Settings({key: value for key, value in settings.items() if key != INCLUDE})
    own.places = settings.places
    return merged.overlaid(own)


def _included_paths(value: Any, folder: Path) -> list[Path]:
    """Return the paths in the value of `include`, or raise InputError unless all are files."""
    names = value if isinstance(value, list) else [value]
    if not all(isinstance(name, str) and name for name in names):
        shown = "empty" if value is None else repr(value)
        raise InputError(f"include is {shown}, but must list config files, as [more.yaml].")
    paths = [expand_home(name if name.startswith("~") else folder / name) for name in names]
    for name, path in zip(names, paths, strict=True):
        if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises if a name is too long)
            raise InputError(
                f"include names {name}, but there is no file {path}. "
                "Give its path from the folder of the file that includes it."
            )
    return paths


def _read_file(path: Path) -> Settings:
    """Read one YAML file. Raise InputError, with the line, if it is not one valid mapping."""
    text = _tidy(read_text(path))
    reader = _Reader(path, text)
    # A `---` at the end of a file starts an empty document.
    documents = [node for node in _documents(path, text) if node.value != ""]
    if not documents:
        return Settings()
    if len(documents) > 1:
        raise PlacedError(
            reader.place(documents[1]), "a second document starts here. Remove the --- above it."
        )
    settings = reader.value(documents[0], 0)
    if not isinstance(settings, Settings):
        raise PlacedError(
            reader.place(documents[0]),
            "a config must consist of lines such as `seed: 7`, with a space after the colon.",
        )
    return settings


def _tidy(text: str) -> str:
    """Replace the invisible characters and tabs that PyYAML would refuse.

    Tabs that indent a key stay, and are refused, because their width is ambiguous.
    """
    text = re.sub(r"(?m)^[ \t]+(?=#|$)", "", text.translate(_INVISIBLE))
    return re.sub(r"\S.*", lambda rest: rest[0].replace("\t", " "), text)


def _documents(path: Path, text: str) -> list[yaml.Node]:
    """Parse the text into one tree of nodes for each YAML document, or explain its fault."""
    advice = "Check brackets and indentation, and start any title or remark with #."
    try:
        return list(yaml.compose_all(text, yaml.SafeLoader))
    except yaml.MarkedYAMLError as error:
        line, cause = error.problem_mark.line if error.problem_mark else 0, f"{error.problem}"
        advice = next((fix for sign, fix in _ADVICE.items() if sign in cause), advice)
        if error.context_mark and error.context_mark.line != line:
            cause += f", {error.context} that starts on line {error.context_mark.line + 1}"
    except yaml.reader.ReaderError as error:
        line, cause = text.count("\n", 0, error.position), f"character {text[error.position]!r}"
        advice = "Remove it, and save the file as UTF-8."
    except (RecursionError, OverflowError, ValueError) as error:  # PyYAML lets these through
        raise PlacedError(str(path), f"this is not valid YAML ({error}).") from None
    raise PlacedError(f"{path}, line {line + 1}", f"this is not valid YAML ({cause}). {advice}")


def _scalar(node: yaml.Node) -> str:
    """Return a node's text, without the curly quotes that a word processor puts around it."""
    quoted = _CURLY_QUOTED.fullmatch(node.value) if getattr(node, "style", None) is None else None
    return quoted[1] if quoted else node.value


class _Reader:
    """Turns the nodes of one YAML file into Settings, lists and text."""

    def __init__(self, path: Path, text: str) -> None:
        self.path, self.text = path, text
        self.nodes = 0
        self.checked: set[yaml.Node] = set()  # so that a list used by alias is warned of once

    def place(self, node: yaml.Node) -> str:
        return f"{self.path}, line {node.start_mark.line + 1}"

    def value(self, node: yaml.Node, depth: int, keys: _Keys = _Keys.OURS) -> Any:
        """Convert a node and all that it holds. `keys` says how to read a mapping's keys."""
        self.nodes += 1
        if self.nodes > MAX_NODES or depth > MAX_DEPTH:  # aliases can multiply, or form a loop
            raise PlacedError(
                self.place(node),
                f"the config has more than {MAX_NODES:,} values or {MAX_DEPTH} levels.",
            )
        if isinstance(node, yaml.MappingNode):
            return self.mapping(node, depth, keys)
        if isinstance(node, yaml.SequenceNode):
            if node not in self.checked:
                self.checked.add(node)
                self.check_commas(node)
            return [self.value(item, depth + 1, keys) for item in node.value]
        return None if node.tag.endswith(":null") else _scalar(node)

    def mapping(self, node: yaml.MappingNode, depth: int, keys: _Keys) -> Settings:
        """Convert a mapping, refusing a key that is given twice."""
        for (_, before), (after, _) in pairwise(node.value):
            if _is_split_number(before, after):
                raise self.comma_error(before, after)
        own = Settings()
        for key_node, value_node in node.value:
            self.check_key(key_node, value_node)
            key, place = keys.spelled(_scalar(key_node)), self.place(key_node)
            if key in own:
                raise PlacedError(place, f"{key} is given twice (first at {own.places[key]}).")
            if key == "<<":  # YAML's way to merge another mapping into this one
                own.put(key, self.value(value_node, depth + 1, keys), place)
            else:
                inner = keys.under(key)
                own.put(key, inner.stored(self.value(value_node, depth + 1, inner)), place)
        parents, merged = own.pop("<<", []), Settings()
        for layer in [*(reversed(parents) if isinstance(parents, list) else [parents]), own]:
            if not isinstance(layer, Settings):
                raise PlacedError(own.places["<<"], "<< must be followed by a mapping's alias.")
            for key, value in layer.items():
                merged.put(key, value, layer.places[key])
        return merged

    def check_key(self, key: yaml.Node, value: yaml.Node) -> None:
        """Refuse a key that is not a word, or that lacks its colon."""
        if not isinstance(key, yaml.ScalarNode):
            raise PlacedError(self.place(key), "a key must be a word, not a list or a mapping.")
        # Within braces, YAML takes any stray word for a key without a value.
        start, end = key.end_mark.index, value.start_mark.index
        if value.value == "" and start <= end and ":" not in self.text[start:end]:
            raise PlacedError(
                self.place(key),
                f"{key.value!r} is not a `key: value` pair. Put a space after each colon, "
                "[ ] around a list, and quotes around text with a comma.",
            )

    def check_commas(self, node: yaml.SequenceNode) -> None:
        """Refuse decimal commas, as in [0,5, 1,5] or [0,05]. [1,2,3] is three values."""
        pairs = list(pairwise(node.value))
        spaced = any(b.start_mark.index - a.end_mark.index > 1 for a, b in pairs)
        for before, after in pairs:
            if not _is_split_number(before, after):
                continue
            if spaced or re.match(r"0\d", after.value):
                raise self.comma_error(before, after)
            if len(pairs) == 1:  # a list such as [2,5] is too common to refuse
                logging.getLogger("normsim").warning(
                    "%s: [%s,%s] is read as two values. Put a space after the comma to confirm, "
                    "or write a decimal with a point.",
                    self.place(node),
                    before.value,
                    after.value,
                )

    def comma_error(self, before: yaml.Node, after: yaml.Node) -> InputError:
        a, b = before.value, after.value
        thousands = f" or {a}{b}" if len(b) == 3 and b.isdecimal() and a != "0" else ""
        return PlacedError(
            self.place(before),
            f"'{a},{b}' looks like one number with a decimal comma, but YAML reads two values. "
            f"Write {a}.{b}{thousands}, or put a space after the comma.",
        )


def _is_split_number(before: yaml.Node, after: yaml.Node) -> bool:
    """Say whether two nodes look like the halves of one number with a decimal comma."""
    plain = all(isinstance(node, yaml.ScalarNode) and not node.style for node in (before, after))
    if not plain or after.start_mark.index - before.end_mark.index != 1:
        return False
    return bool(re.fullmatch(r"-?\d+,\d+([eE][-+]?\d+)?", f"{before.value},{after.value}"))
