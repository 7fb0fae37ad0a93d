"""Which column of a table plays which role."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from zonecli.errors import Faults, quoted, suggestion
from zonecli.files.tables.table import Table

UNIT_IN_BRACKETS = re.compile(r"[(\[].*[)\]]")
NOT_ALPHANUMERIC = re.compile(r"[\W_]+")
LONGEST_HEADER = 100
MOST_COLUMNS_LISTED = 30


@dataclass(frozen=True)
class Role:
    """What a column is for, and how it is recognised."""

    name: str
    headers: tuple[str, ...]  # what people call this column, the most telling first
    required: bool = True
    cells: str = "."  # a pattern that its cells contain, to tell whether any other column could play it

    @cached_property
    def _ranks(self) -> dict[str, int]:
        return {plain(header): rank for rank, header in reversed(list(enumerate(self.headers)))}

    def is_among(self, forms: set[str]) -> bool:
        """Whether any of these `header_forms` is one of its headers."""
        return not self._ranks.keys().isdisjoint(forms)

    def matches(self, names: Sequence[str], meanings: Mapping[str, str] | None = None) -> list[str]:
        """The columns that bear the most telling of its headers, or that mean it by `meanings`."""
        unknown = len(self.headers)
        headers = [meanings.get(name, name) for name in names] if meanings else names
        ranks = [min(self._ranks.get(form, unknown) for form in header_forms(header)) for header in headers]
        best = min(ranks, default=unknown)
        return [name for name, rank in zip(names, ranks, strict=True) if rank == best < unknown]


@lru_cache(maxsize=1024)
def header_forms(header: str) -> tuple[str, str]:
    """A header in plain form, with and without what it has in brackets."""
    header = header[:LONGEST_HEADER]
    return plain(header), plain(UNIT_IN_BRACKETS.sub("", header))


def plain(header: str) -> str:
    """A header without its letter case, accents, spaces and punctuation."""
    return NOT_ALPHANUMERIC.sub("", unicodedata.normalize("NFKD", header).casefold())


def first_if_equal(table: Table, role: str, candidates: list[str]) -> str | None:
    """Columns with the same cells leave nothing to choose between."""
    cells = table.text(candidates, overflow=True)
    return candidates[0] if all(cells[name].equals(cells[candidates[0]]) for name in candidates[1:]) else None


def assign_columns(
    table: Table,
    roles: Sequence[Role],
    chosen: Mapping[str, str],
    can_choose: bool = False,
    settle: Callable[[Table, str, list[str]], str | None] = first_if_equal,
    meanings: Mapping[str, str] | None = None,
    gathered: Faults | None = None,
) -> dict[str, str]:
    """The column for each role that has one.

    `chosen` settles a role, and an empty choice switches it off. Where several columns could play a role, `settle`
    may pick one. `can_choose` says that the command has --column, so that errors can advise it. `meanings` has other
    words for some headers. Faults are raised, unless they are `gathered` by a caller who has more to look for.
    """
    faults = gathered or Faults(table.label)
    chosen = {role.name: chosen[role.name] for role in roles if role.name in chosen}  # the rest are for other files
    columns: dict[str, str] = {}
    missing: list[Role] = []
    for role in roles:
        if role.name in chosen:
            wanted = chosen[role.name]
            found = named(table, wanted)
            if not found and (wanted or role.required):
                hint = suggestion(wanted, table.names) or f" {columns_listed(table)}"
                faults.add("", f"it has no column {quoted(wanted)} for --column {role.name}.{hint}")
                continue
        else:
            found = role.matches(spare_columns(table, [*columns.values(), *chosen.values()]), meanings)
        if len(found) > 1 and (settled := settle(table, role.name, found)):
            found = [settled]
        if len(found) > 1:
            cure = f"Name it with --column {role.name}=NAME." if can_choose else "Rename one of them."
            faults.add("", f'both {quoted(found[0])} and {quoted(found[1])} could be "{role.name}". {cure}')
        elif found:
            columns[role.name] = found[0]
        elif role.required:
            missing.append(role)
    for role in missing:
        faults.add("", no_column_for(role, table, columns.values(), can_choose))
    if gathered is None:
        faults.raise_any()
    return columns


def spare_columns(table: Table, taken: Iterable[str]) -> list[str]:
    """The columns that play no role yet."""
    plainly_taken = set(map(plain, taken))
    return [name for name in table.names if plain(name) not in plainly_taken]


def could_play(role: Role, table: Table, taken: Iterable[str]) -> bool:
    """Whether some spare column has the right kind of cells, so that --column could help."""
    return any(table.share_like(name, role.cells) > 0 for name in spare_columns(table, taken))


def no_column_for(role: Role, table: Table, taken: Iterable[str], can_choose: bool = True) -> str:
    """Say that a role has no column, and what would cure that."""
    if not could_play(role, table, taken):
        cure = "No other column could be it either, so add one."
    elif can_choose:
        cure = f"Name it with --column {role.name}=NAME."
    else:
        cure = f'Call it "{role.headers[0]}".'
    return f'no column looks like "{role.name}". {cure} {columns_listed(table)}'


def columns_listed(table: Table) -> str:
    """A sentence that lists the table's columns."""
    return f"Its columns are {', '.join(map(quoted, table.names[:MOST_COLUMNS_LISTED]))}."


def named(table: Table, wanted: str) -> list[str]:
    """The column with this name, or else those that have it in another case or spelling."""
    if wanted in table.names:
        return [wanted]
    return [name for name in table.names if wanted and plain(name) == plain(wanted)]
