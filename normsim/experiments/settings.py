"""YAML read as text, so that each value's own kind decides what `1e-3`, `007` or `no` means."""

import logging
import re
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from normsim.errors import InputError
from normsim.inputs.text import read_text
from normsim.parameters.kinds import spelling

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

    def __init__(self) -> None:
        super().__init__()
        self.places: dict[str, str] = {}

    def put(self, key: str, value: Any, place: str) -> None:
        self[key], self.places[key] = value, place

    def overlaid(self, overlay: "Settings") -> "Settings":
        """Mappings merge key by key. Anything else is replaced, as is one that names a file."""
        merged = Settings()
        for layer in (self, overlay):
            for key, value in layer.items():
                # The options of one file must not pass to another.
                merges = isinstance(value, Settings) and not isinstance(value.get("file"), str)
                if merges and isinstance(merged.get(key), Settings):
                    value = merged[key].overlaid(value)
                merged.put(key, value, layer.places[key])
        return merged

    @contextmanager
    def at(self, key: str) -> Iterator[Any]:
        """The key's value. A fault found meanwhile is given the key's place."""
        try:
            yield self[key]
        except PlacedError:
            raise
        except InputError as error:
            raise PlacedError(self.places[key], str(error)) from None


class PlacedError(InputError):
    def __init__(self, place: str, message: str) -> None:
        super().__init__(f"{place}: {message}")


def from_mapping(values: Mapping[Any, Any], place: str, names: bool = False) -> Settings:
    """For values that were given outside a file."""
    settings = Settings()
    for written, value in values.items():
        key = _key(str(written), names)
        if key in settings:
            raise PlacedError(place, f"{key} is given twice.")
        settings.put(key, _from_value(value, place, key == "experiments" and not names), place)
    return settings


def _from_value(value: Any, place: str, names: bool = False) -> Any:
    if isinstance(value, list):
        return [_from_value(item, place) for item in value]
    return from_mapping(value, place, names) if isinstance(value, Mapping) else value


def read_settings(path: Path) -> Settings:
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
    """PyYAML refuses tabs anywhere, but only those that indent a key are ambiguous."""
    text = re.sub(r"(?m)^[ \t]+(?=#|$)", "", text.translate(_INVISIBLE))
    return re.sub(r"\S.*", lambda rest: rest[0].replace("\t", " "), text)


def _documents(path: Path, text: str) -> list[yaml.Node]:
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


def _key(written: str, is_name: bool) -> str:
    """Experiments keep their names. Other keys may be in any case, with - or a space for _."""
    return unicodedata.normalize("NFC", written) if is_name else spelling(written)


def _scalar(node: yaml.Node) -> str:
    """Without the curly quotes that a word processor makes of straight ones."""
    quoted = _CURLY_QUOTED.fullmatch(node.value) if getattr(node, "style", None) is None else None
    return quoted[1] if quoted else node.value


class _Reader:
    def __init__(self, path: Path, text: str) -> None:
        self.path, self.text = path, text
        self.nodes = 0
        self.checked: set[yaml.Node] = set()  # an alias must not repeat a warning

    def place(self, node: yaml.Node) -> str:
        return f"{self.path}, line {node.start_mark.line + 1}"

    def value(self, node: yaml.Node, depth: int, names: bool = False) -> Any:
        self.nodes += 1
        if self.nodes > MAX_NODES or depth > MAX_DEPTH:  # aliases can multiply, or form a loop
            raise PlacedError(
                self.place(node),
                f"the config has more than {MAX_NODES:,} values or {MAX_DEPTH} levels.",
            )
        if isinstance(node, yaml.MappingNode):
            return self.mapping(node, depth, names)
        if isinstance(node, yaml.SequenceNode):
            if node not in self.checked:
                self.checked.add(node)
                self.check_commas(node)
            return [self.value(item, depth + 1, names) for item in node.value]
        return None if node.tag.endswith(":null") else _scalar(node)

    def mapping(self, node: yaml.MappingNode, depth: int, names: bool) -> Settings:
        for (_, before), (after, _) in pairwise(node.value):
            if _split_number(before, after):
                raise self.comma_error(before, after)
        own = Settings()
        for key_node, value_node in node.value:
            self.check_key(key_node, value_node)
            key, place = _key(_scalar(key_node), names), self.place(key_node)
            if key in own:
                raise PlacedError(place, f"{key} is given twice (first at {own.places[key]}).")
            holds_names = names if key == "<<" else key == "experiments" and not names
            own.put(key, self.value(value_node, depth + 1, holds_names), place)
        parents, merged = own.pop("<<", []), Settings()
        for layer in [*(reversed(parents) if isinstance(parents, list) else [parents]), own]:
            if not isinstance(layer, Settings):
                raise PlacedError(own.places["<<"], "<< must be followed by a mapping's alias.")
            for key, value in layer.items():
                merged.put(key, value, layer.places[key])
        return merged

    def check_key(self, key: yaml.Node, value: yaml.Node) -> None:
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
        """[1,2,3] is three values, but [0,5, 1,5] and [0,05] were meant as decimals."""
        pairs = list(pairwise(node.value))
        spaced = any(b.start_mark.index - a.end_mark.index > 1 for a, b in pairs)
        for before, after in pairs:
            if not _split_number(before, after):
                continue
            if spaced or re.match(r"0\d", after.value):
                raise self.comma_error(before, after)
            if len(pairs) == 1:  # too common to refuse, as in [2,5]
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


def _split_number(before: yaml.Node, after: yaml.Node) -> bool:
    plain = all(isinstance(node, yaml.ScalarNode) and not node.style for node in (before, after))
    if not plain or after.start_mark.index - before.end_mark.index != 1:
        return False
    return bool(re.fullmatch(r"-?\d+,\d+([eE][-+]?\d+)?", f"{before.value},{after.value}"))
