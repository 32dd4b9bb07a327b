"""The words that people put above the columns of an edge list."""

import re
from collections.abc import Sequence

# In order of trust, for a header that has several pairs.
_END_PAIRS = (
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("src", "trg"),
    ("source", "destination"),
    ("source", "dest"),
    ("origin", "destination"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("ego", "alter"),
    ("tail", "head"),
    ("quelle", "ziel"),
    ("von", "nach"),
    ("source", "cible"),
    ("origen", "destino"),
)
_NOUN = "node|vertex|id|name|agent|actor|person|user|member|author|character|protein|gene"
_WEIGHT = re.compile(r"w|weights?|value|strength|count|gewicht|poids|peso")
_ATTRIBUTE = re.compile(
    rf"{_WEIGHT.pattern}|(edge|link|row)?id|index|no|nr|unnamed0|type|label|kind|relation"
    r"|interaction|sign|rating|score|t|time|timestamp|date|year|wave|notes?|comments?|"
)
_PAIRED = re.compile(rf"((?:{_NOUN})+|v)([01a])/\1([12b])")
_AROUND = re.compile(rf"^(?:{_NOUN})+|(?:{_NOUN})+$")


def _plain(cell: str) -> str:
    return re.sub(r"[\W_]", "", cell.lower())


def end_columns(row: Sequence[str]) -> tuple[int, int] | None:
    """The source and target columns, if the row names them ("Source", "FromNodeId")."""
    plain = [_plain(cell[:40]) for cell in row]
    for words in (plain, [_AROUND.sub("", word) for word in plain]):
        for source, target in _END_PAIRS:
            if source in words and target in words:
                return words.index(source), words.index(target)
    return None


def paired_columns(row: Sequence[str]) -> tuple[int, int] | None:
    """Two columns such as "node1" and "node2". These could be agents' names as well."""
    words = [_plain(cell) for cell in row]
    for index in range(len(words) - 1):
        pair = f"{words[index]}/{words[index + 1]}"
        if _PAIRED.fullmatch(pair) or pair in ("u/v", "i/j"):
            return index, index + 1
    return None


def is_weight(cell: str) -> bool:
    return _WEIGHT.fullmatch(_plain(cell)) is not None


def is_attribute(cell: str) -> bool:
    """Whether a heading names a property of a link. A blank one stands above row numbers."""
    return _ATTRIBUTE.fullmatch(_plain(cell)) is not None
