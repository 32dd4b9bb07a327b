"""Finds the heading of a table among the first lines of its file, and the table's delimiter."""

import re
import reprlib

from normsim.errors import InputError
from normsim.inputs.csv_rows import DELIMITERS
from normsim.parameters.kinds import spelling

MAX_TITLES = 10
ANY_DELIMITER = re.compile(rf"[\s{re.escape(DELIMITERS)}]+")
NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


class NoHeadingError(InputError):
    """A file starts with values. A caller that lets the user name the columns may say so."""

    def __init__(self, message: str, width: int) -> None:
        super().__init__(message)
        self.width = width


def find_heading(source: str, lines: list[str], names: dict[str, str]) -> tuple[int, str]:
    """Return the index of the heading among the lines, and its delimiter.

    The heading is the line that names the most known columns. It may stand below a title. If no
    line names any, it is the first that is about as wide as the table.
    """

    def known(index: int, delimiter: str) -> int:
        """Count the known columns that a line names if it is split at this delimiter."""
        cells = lines[index].split(delimiter)
        return len({spelling(cell.strip('"# \n')) for cell in cells} & names.keys())

    def spaces_separate(index: int) -> bool:
        """Tell whether each word of a line is a known column or has a value in each row below."""
        words = len(lines[index].removeprefix("# ").split())
        if words < 2:
            return False
        below = [lines[each] for each in filled if each > index]
        aligned = all(len(line.split()) == words and _has_number(line) for line in below)
        delimited = any(mark in line for line in [lines[index], *below] for mark in DELIMITERS)
        return known(index, " ") == words or (bool(below) and aligned and not delimited)

    filled = [index for index, line in enumerate(lines) if line.strip()][:MAX_TITLES]
    if not filled:
        return 0, ","
    # Try spaces last, as they also occur in names, and in titles that mention a column.
    found = [(index, delimiter) for index in filled for delimiter in DELIMITERS]
    found += [(index, " ") for index in filled if spaces_separate(index)]
    index, delimiter = max(
        found, key=lambda each: (known(*each), -each[0], each[1] in lines[each[0]])
    )
    if known(index, delimiter):
        return index, delimiter
    delimiter = delimiter_in(lines)
    cells = {each: _filled_cells(lines[each], delimiter) for each in filled}
    width = max(map(len, cells.values()))
    # A column of ids may lack its heading, but a title has only one cell.
    least = min(width, max(width - 1, 2 - lines[filled[0]].lstrip('"').startswith(delimiter)))
    index = next(each for each in filled if len(cells[each]) >= least)
    # A heading may hold a number, as in "wave 1", but is rarely just one.
    has_value = any(NUMBER.fullmatch(cell.strip().replace(",", ".")) for cell in cells[index])
    if has_value and all(_has_number(lines[each]) for each in filled if each >= index):
        raise NoHeadingError(
            f"{source}, line {index + 1}: the heading is missing, as the file starts with the "
            f"values {reprlib.repr(lines[index].strip())}. Add a first line that names each "
            "column.",
            width,
        )
    return index, delimiter


def delimiter_in(lines: list[str]) -> str:
    """Return the delimiter that most lines have. It is a space only if they have no other."""
    counts = {mark: sum(mark in line for line in lines) for mark in DELIMITERS}
    if any(counts.values()):
        return max(counts, key=counts.__getitem__)
    widths = {len(line.removeprefix("# ").split()) for line in lines if line.strip()}
    return " " if len(widths) == 1 and widths != {1} else ","


def _filled_cells(line: str, delimiter: str) -> list[str]:
    return [
        cell for cell in re.sub(r'"[^"]+"', "text", line).split(delimiter) if cell.strip('" \n')
    ]


def _has_number(line: str) -> bool:
    return any(NUMBER.fullmatch(cell.strip('"')) for cell in ANY_DELIMITER.split(line))
