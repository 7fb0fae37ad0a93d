"""Which column of a table plays which role."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

from zonecli.errors import Faults, quoted, suggestion

if TYPE_CHECKING:
    from zonecli.files.table import Table

UNIT_IN_BRACKETS = re.compile(r"[(\[].*[)\]]")


@dataclass(frozen=True)
class Role:
    name: str
    headers: tuple[str, ...]  # what people call this column, the most telling first
    required: bool = True

    @cached_property
    def _ranks(self) -> dict[str, int]:
        return {plain(header): rank for rank, header in reversed(list(enumerate(self.headers)))}

    def matches(self, names: Sequence[str]) -> list[str]:
        """The columns that bear the most telling of its headers."""
        unknown = len(self.headers)
        ranks = [min(self._ranks.get(form, unknown) for form in _forms(name[:100])) for name in names]
        best = min(ranks, default=unknown)
        return [name for name, rank in zip(names, ranks, strict=True) if rank == best < unknown]


@lru_cache(maxsize=1024)
def _forms(header: str) -> tuple[str, str]:
    return plain(header), plain(UNIT_IN_BRACKETS.sub("", header))


def plain(header: str) -> str:
    """A header without its letter case, accents, spaces and punctuation."""
    return "".join(c for c in unicodedata.normalize("NFKD", header).casefold() if c.isalnum())


def assign_columns(
    table: "Table", roles: Sequence[Role], chosen: Mapping[str, str], can_choose: bool = False
) -> dict[str, str]:
    """The column for each role that has one. `chosen` settles a role; an empty choice switches it off."""
    faults = Faults(table.path)
    chosen = {role.name: chosen[role.name] for role in roles if role.name in chosen}  # the rest are for other files
    columns: dict[str, str] = {}
    listing = ", ".join(map(quoted, table.names[:30]))
    for role in roles:
        cure = f"Name it with --column {role.name}=NAME." if can_choose else f'Call it "{role.headers[0]}".'
        if role.name in chosen:
            wanted = chosen[role.name]
            found = [name for name in table.names if name == wanted]
            found = found or [name for name in table.names if wanted and plain(name) == plain(wanted)]
            if not found and (wanted or role.required):
                hint = suggestion(wanted, table.names) or f" Its columns are {listing}."
                faults.add("", f"it has no column {quoted(wanted)} for --column {role.name}.{hint}")
                continue
        else:
            taken = {plain(name) for name in (*columns.values(), *chosen.values())}
            found = role.matches([name for name in table.names if plain(name) not in taken])
        if len(found) > 1:
            faults.add("", f'both {quoted(found[0])} and {quoted(found[1])} could be "{role.name}". {cure}')
        elif found:
            columns[role.name] = found[0]
        elif role.required:
            faults.add("", f'no column looks like "{role.name}". {cure} Its columns are {listing}.')
    faults.raise_any()
    return columns
