"""YAML read as text, so that each value's own kind decides what `1e-3`, `007` or `no` means."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from normsim.errors import InputError
from normsim.parameters.fields import spelling
from normsim.text import read_text

MAX_NODES = 10**6
MAX_DEPTH = 20


class Settings(dict[str, Any]):
    """A mapping that knows where each key was written."""

    def __init__(self) -> None:
        super().__init__()
        self.places: dict[str, str] = {}

    def put(self, key: str, value: Any, place: str) -> None:
        self[key], self.places[key] = value, place

    def overlaid(self, overlay: "Settings") -> "Settings":
        """Mappings merge key by key. Anything else is replaced."""
        merged = Settings()
        for layer in (self, overlay):
            for key, value in layer.items():
                if isinstance(value, Settings) and isinstance(merged.get(key), Settings):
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
        if isinstance(value, Mapping):
            value = from_mapping(value, place, key == "experiments")
        settings.put(key, value, place)
    return settings


def read_settings(path: Path) -> Settings:
    # Word processors and web pages leave these; YAML would take them for part of a value.
    text = read_text(path).replace("\u00a0", " ")
    try:
        root = yaml.compose(text, yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(path, text, error) from None
    except (yaml.YAMLError, RecursionError) as error:
        raise PlacedError(str(path), f"this is not valid YAML ({error}).") from None
    settings = Settings() if root is None else _Reader(path).value(root, 0)
    if not isinstance(settings, Settings):
        raise PlacedError(f"{path}, line 1", "a config must consist of lines such as `seed: 7`.")
    return settings


def _syntax_error(path: Path, text: str, error: yaml.MarkedYAMLError) -> InputError:
    line = error.problem_mark.line if error.problem_mark else 0
    cause = f"{error.problem}"
    if error.context_mark and error.context_mark.line != line:
        cause += f", {error.context} that starts on line {error.context_mark.line + 1}"
    advice = "Check brackets and indentation, and start any title or remark with #."
    if "\t" in text.split("\n")[line]:
        advice = "Use spaces, not tabs."
    return PlacedError(f"{path}, line {line + 1}", f"this is not valid YAML ({cause}). {advice}")


def _key(written: str, is_name: bool) -> str:
    """Experiments keep their names. Other keys may be in any case, with - or a space for _."""
    return unicodedata.normalize("NFC", written) if is_name else spelling(written)


class _Reader:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.nodes = 0

    def place(self, node: yaml.Node) -> str:
        return f"{self.path}, line {node.start_mark.line + 1}"

    def value(self, node: yaml.Node, depth: int, key: str = "") -> Any:
        self.nodes += 1
        if self.nodes > MAX_NODES or depth > MAX_DEPTH:  # aliases can multiply, or form a loop
            raise PlacedError(
                self.place(node),
                f"the config has more than {MAX_NODES:,} values or {MAX_DEPTH} levels.",
            )
        if isinstance(node, yaml.MappingNode):
            return self.mapping(node, depth, names=key == "experiments")
        if isinstance(node, yaml.SequenceNode):
            self.check_commas(node)
            return [self.value(item, depth + 1) for item in node.value]
        return None if node.tag.endswith(":null") else node.value

    def mapping(self, node: yaml.MappingNode, depth: int, names: bool) -> Settings:
        inherited, own = Settings(), Settings()
        for (_, before), (after, _) in pairwise(node.value):
            if _split_number(before, after):
                raise self.comma_error(before, after)
        for key_node, value_node in node.value:
            place = self.place(key_node)
            if not isinstance(key_node, yaml.ScalarNode):
                raise PlacedError(place, "a key must be a word, not a list or a mapping.")
            key = _key(key_node.value, names)
            if key in own:
                raise PlacedError(place, f"{key} is given twice (first at {own.places[key]}).")
            value = self.value(value_node, depth + 1, key)
            if key != "<<":
                own.put(key, value, place)
                continue
            for parent in reversed(value) if isinstance(value, list) else [value]:
                if not isinstance(parent, Settings):
                    raise PlacedError(place, "<< must be followed by the alias of a mapping.")
                inherited.update(parent)
                inherited.places.update(parent.places)
        inherited.update(own)
        inherited.places.update(own.places)
        return inherited

    def check_commas(self, node: yaml.SequenceNode) -> None:
        """[1,2,3] is three values, but [0,5, 1,5] and [0,05] were meant as decimals."""
        pairs = list(pairwise(node.value))
        spaced = any(b.start_mark.index - a.end_mark.index > 1 for a, b in pairs)
        for before, after in pairs:
            if _split_number(before, after) and (spaced or re.match(r"0\d", after.value)):
                raise self.comma_error(before, after)

    def comma_error(self, before: yaml.Node, after: yaml.Node) -> InputError:
        a, b = before.value, after.value
        return PlacedError(
            self.place(before),
            f"'{a},{b}' looks like one number with a decimal comma, but YAML reads two values. "
            f"Write {a}.{b}, or put a space after the comma.",
        )


def _split_number(before: yaml.Node, after: yaml.Node) -> bool:
    scalars = isinstance(before, yaml.ScalarNode) and isinstance(after, yaml.ScalarNode)
    touching = after.start_mark.index - before.end_mark.index == 1
    return (
        scalars and touching and bool(re.fullmatch(r"-?\d+,\d+", f"{before.value},{after.value}"))
    )
