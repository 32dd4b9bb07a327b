"""Chooses a figure's font and its size, and finds the characters that the font lacks."""

from collections.abc import Iterable, Iterator
from typing import Any

from matplotlib import font_manager
from matplotlib.text import Text

from normsim.errors import InputError, did_you_mean
from normsim.experiments.figure import FigureSpec

DEFAULT = "DejaVu Sans"  # comes with matplotlib, and has φ and ′
GENERIC = {"serif": "DejaVu Serif", "sans-serif": DEFAULT, "monospace": "DejaVu Sans Mono"}
SIZES = (
    *("font.size", "figure.titlesize", "axes.titlesize", "axes.labelsize"),
    *("xtick.labelsize", "ytick.labelsize", "legend.fontsize"),
)
NARROW, NARROW_SIZE = 120, 7  # a figure of fewer millimetres has text of this many points


def font_settings(spec: FigureSpec) -> dict[str, Any]:
    """Return matplotlib's settings for the figure's font and text size."""
    size = spec.font_size or (NARROW_SIZE if spec.width and spec.width < NARROW else None)
    settings: dict[str, Any] = dict.fromkeys(SIZES, size) if size else {}
    if spec.font:
        settings["font.family"] = list(dict.fromkeys([_installed(spec.font), DEFAULT]))
    return settings


def _installed(name: str) -> str:
    """Return an installed font's exact name. Refuse any other, which matplotlib would replace."""
    known = _families()
    if name.lower() not in known:  # matplotlib lists the fonts once, and misses later ones
        font_manager.fontManager.ttflist = font_manager.FontManager().ttflist
        known = _families()
    if name.lower() not in known:
        some = ", ".join(sorted(known.values())[:12])
        raise InputError(
            f"plot's font is {name!r}, but no such font is installed.{did_you_mean(name, known)} "
            f"Install it, or name serif, sans-serif, monospace or one such as {some}."
        )
    return known[name.lower()]


def _families() -> dict[str, str]:
    """Return the names of the fonts that matplotlib knows, by their lower-case form."""
    return {font.name.lower(): font.name for font in font_manager.fontManager.ttflist} | GENERIC


def missing_characters(texts: Iterable[Text]) -> Iterator[str]:
    """Yield a warning for each font that lacks characters of these texts."""
    used: dict[str, set[str]] = {}
    for text in texts:
        if text.get_visible():
            used.setdefault(text.get_fontfamily()[0], set()).update(text.get_text())
    for family, characters in used.items():
        lacking = _lacking(family, characters - {"\n"})
        boxes = _lacking(DEFAULT, lacking)
        if borrowed := lacking - boxes:
            yield f"The font {family} lacks {_listed(borrowed)}, so {DEFAULT} stands in."
        if boxes:
            yield (
                f"The font {family} lacks {_listed(boxes)}, so the figure shows boxes. "
                "Set the plot's font to one that has these characters."
            )


def _lacking(family: str, characters: set[str]) -> set[str]:
    path = font_manager.findfont(font_manager.FontProperties(family=[family]))
    font = font_manager.get_font(path)
    return {character for character in characters if not font.get_char_index(ord(character))}


def _listed(characters: set[str]) -> str:
    return ", ".join(map(repr, sorted(characters)[:10])) + (" and more" * (len(characters) > 10))
