"""Edge lists: one link a row."""

import re
from collections import Counter

from normsim.networks.files.cells import SPACE, Row, Table, is_number
from normsim.networks.files.columns import MISSING, find_columns
from normsim.networks.files.headings import is_weight
from normsim.networks.files.listing import FormatError, Listing, count, quote
from normsim.networks.files.names import doubts, fault


def read_edge_list(table: Table) -> Listing:
    comments = "\n".join(table.comments)
    konect = re.search(r"^%\s*(sym|asym|bip)\b", comments, re.MULTILINE)
    header, columns = (None, (0, 1)) if konect else find_columns(table)
    if header:
        _fit_to_header(table, header)
    ends = _ends(table, columns)
    if not header and not konect:
        _check_extra_cells(table, set(ends))
    notes = []
    if konect and konect[1] == "bip":
        # Each column counts from 1, so the same number means two agents.
        ends[0::2] = [f"left {name}" for name in ends[0::2]]
        ends[1::2] = [f"right {name}" for name in ends[1::2]]
        notes.append("bipartite, so agents are named 'left ID' and 'right ID'")
    index: dict[str, int] = {}
    numbers = [index.setdefault(name, len(index)) for name in ends]
    for name in index:
        if cause := fault(name, index):
            raise FormatError(f"{quote(name)} {cause}.", table.lines[ends.index(name) // 2])
    notes += doubts(index)
    stated = re.search(r"\bNodes: (\d+)", comments)
    if stated and stated[1] != str(len(index)):
        notes.append(f"the file's own comment says {stated[1]} nodes")

    weights = _weights(table, header)
    if zeros := sum(n for cell, n in weights.items() if re.fullmatch(r"0+([.,]0*)?", cell)):
        notes.append(f"{count(zeros, 'row')} of weight 0 kept as links")
    if max(map(len, table.rows), default=0) > 2 + bool(weights):
        notes.append("other columns ignored")
    directed = bool(re.search(r"^%\s*asym\b|^#\s*Directed", comments, re.MULTILINE))
    directed |= bool(table.rows) and "Directed" in table.rows[0][2:]
    return Listing(list(index), numbers, directed, bool(weights), notes)


def _fit_to_header(table: Table, header: Row) -> None:
    # Files that were joined repeat their header.
    while header in table.rows:
        index = table.rows.index(header)
        del table.rows[index], table.lines[index]
    width = len(header)
    # A header may name the two ends and leave the numbers that follow in every row unnamed.
    uniform = len(set(map(len, table.rows))) == 1
    for row, line in zip(table.rows, table.lines, strict=True):
        if len(row) > width and any(row[width:]):
            if width == 2 and uniform and all(map(is_number, row[2:])):
                continue
            raise FormatError(
                f"this row has {len(row)} cells, but the header has {width}. Name every column, "
                f"and put quotes around cells that contain {table.delimiter!r}.",
                line,
            )


def _ends(table: Table, columns: tuple[int, int]) -> list[str]:
    """Source, target, source, target and so on."""
    source, target = columns
    last = max(columns)
    ends: list[str] = []
    for index, row in enumerate(table.rows):
        if len(row) <= last or not row[source] or not row[target]:
            raise FormatError(
                f"{table.show(index)} does not have the two ends of a link. Complete or delete "
                "the row. To list an agent without links, link it to itself.",
                table.lines[index],
            )
        ends += row[source], row[target]
    return ends


def _check_extra_cells(table: Table, names: set[str]) -> None:
    """Without a header, extra cells may be more neighbours, or parts of names that were split."""
    widths = set(map(len, table.rows))
    if widths == {2}:
        return
    extra = {cell for row in table.rows for cell in row[2:]}
    words = {cell for cell in extra if not cell[:1].isdigit() and not is_number(cell)}
    words = {cell for cell in words if cell.lower() not in MISSING}
    if len(widths) > 1:
        # An optional weight is the one harmless cause.
        suspect = extra if max(widths) > 3 else words | (extra & names)
    elif table.delimiter == SPACE or len(table.rows) == 1:
        suspect = words
    else:
        # A spreadsheet pads lists of neighbours with empty cells.
        suspect = names & (extra if "" in extra else words)
    for row, line in zip(table.rows, table.lines, strict=True):
        if cell := next((cell for cell in row[2:] if cell and cell in suspect), None):
            raise FormatError(
                f"{quote(cell)} could be a property of the link, another neighbour or part of a "
                "name. Write one link a row, put quotes around names that contain "
                f"{table.delimiter!r}, or add a header that names every column, with 'source' "
                "and 'target' among them.",
                line,
            )


def _weights(table: Table, header: Row | None) -> Counter[str]:
    """How often each weight occurs: under a heading that says so, or in an unnamed third column."""
    column: int | None = 2
    if header and len(header) > 2:
        column = next((index for index, cell in enumerate(header) if is_weight(cell)), None)
    if column is None:
        return Counter()
    cells = Counter(row[column] for row in table.rows if len(row) > column)
    return cells if any(map(is_number, cells)) else Counter()
