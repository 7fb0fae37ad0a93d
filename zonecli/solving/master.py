"""What the `on_master` of `zonecli.solve` is handed."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from zonecli.errors import InputError, quoted, suggestion


class Master:
    """One Pyomo master of `bd`, about to be solved. Its zones are settled, and it chooses their fees.

    Attributes:
        model: The Pyomo model. It takes variables, and linear rows on those and on the fees.
        zones: The station ids of each zone. Zones count from 0, in the order that a solution would have them.
        generators: The id of the station that each zone is drawn around.
        menu: The fees to choose from.
        is_ruled_out: Whether `add` has been given a row that is plainly false.
        fee_variables: The binaries, by origin zone, destination zone and fee, which `fee` and `charges` read.
    """

    def __init__(
        self,
        model: Any,
        zones: tuple[tuple[str, ...], ...],
        generators: tuple[str, ...],
        menu: tuple[float, ...],
        fee_variables: Sequence[Sequence[Sequence[Any]]],
    ) -> None:
        self.model, self.zones, self.generators, self.menu = model, zones, generators, menu
        self.is_ruled_out = False
        self._fee_variables = fee_variables
        self._zone_of = {station: number for number, stations in enumerate(zones) for station in stations}

    def zone_of(self, station: str) -> int:
        """The zone of the `station` with this id."""
        if station not in self._zone_of:
            raise InputError(f"on_master: {quoted(station)} is not a station.{suggestion(str(station), self._zone_of)}")
        return self._zone_of[station]

    def fee(self, origin: int, destination: int) -> Any:
        """The fee from the `origin` zone to the `destination` zone, as a Pyomo expression."""
        return sum(fee * self.charges(origin, destination, fee) for fee in self.menu)

    def charges(self, origin: int, destination: int, fee: float) -> Any:
        """The binary variable that is 1 if trips from the `origin` zone to the `destination` zone pay this `fee`."""
        for zone in (origin, destination):
            if not isinstance(zone, int | np.integer) or not 0 <= zone < len(self.zones):
                raise InputError(
                    f"on_master: {quoted(zone)} is not a zone from 0 to {len(self.zones) - 1}. "
                    "master.zone_of gives a station's zone."
                )
        if fee not in self.menu:
            menu = ", ".join(f"{offered:g}" for offered in self.menu)
            raise InputError(f"on_master: the fee {quoted(fee)} is not on the menu ({menu}).")
        return self._fee_variables[origin][destination][self.menu.index(fee)]

    def add(self, row: Any) -> None:
        """Add a `row`: a Pyomo inequality or equation. Plain True adds nothing, and False rules these zones out."""
        if isinstance(row, bool | np.bool_):
            self.is_ruled_out |= not row
        else:
            self.model.own_rows.add(row)


OnMaster = Callable[[Master], object]
