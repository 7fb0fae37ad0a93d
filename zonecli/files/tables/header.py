"""How a table's header is found among titles and blank rows."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from zonecli import limits
from zonecli.errors import InputError
from zonecli.files.tables.columns import Role, header_forms

HEAD_ROWS = 60  # where the header is looked for
HEAD_COLUMNS = 200
MOST_COLUMNS = limits.STATIONS + 1  # a square table of distances


@dataclass(frozen=True)
class Header:
    """The row that is most likely a table's header."""

    cells: list[str]
    row: int
    roles_named: int

    def names(self, path: str, is_data: bool = False) -> list[str]:
        """A name of its own for each column. With `is_data` the row is no header, and the columns are numbered."""
        if not self.cells:
            raise InputError(f"{path}: the file is empty.")
        if len(self.cells) > MOST_COLUMNS:
            raise InputError(f"{path}: {limits.beyond(len(self.cells), MOST_COLUMNS, 'columns')}")
        names: dict[str, None] = {}
        for number, cell in enumerate(self.cells, start=1):
            name = f"column {number}" if is_data or not cell.strip() else " ".join(cell.split())
            while name in names:
                name += f" ({number})"
            names[name] = None
        return list(names)


def find_header(rows: Sequence[list[str]], roles: Sequence[Role]) -> Header:
    """The row near the top that names the most roles; failing that, the first that is as wide as most."""
    rows = rows[:HEAD_ROWS]
    widths = [max((place + 1 for place, cell in enumerate(row) if cell.strip()), default=0) for row in rows]
    if not any(widths):
        return Header([], 0, 0)
    forms = [{form for cell in row[:HEAD_COLUMNS] for form in header_forms(cell)} for row in rows]
    named = [sum(role.is_among(in_row) for role in roles) for in_row in forms]
    if max(named) > 1:
        best = named.index(max(named))
    else:
        [(usual_width, _)] = Counter(filter(None, widths)).most_common(1)
        best = next(row for row, width in enumerate(widths) if width >= usual_width)
    return Header(rows[best][: widths[best]], best, named[best])
