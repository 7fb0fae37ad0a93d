"""Simulated cities with a known truth. They are not zonecli's model, and a trip log is the only link between the two.

A city runs without a break. It has commuters, a drift to one side, quieter weekends and weather that lingers. Its staff
have habits that the model lacks, and only some of its customers walk, each as far as they like.
"""

from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from pathlib import Path

import numba
import numpy as np
import polars as pl

import zonecli

MENU = (-2, -1, 0, 1, 2, 3, 4)
PER_MINUTE, COST_PER_KM, ROAD, MOVE_COST = 0.3, 0.2, 1.34, 12
FIRST_DAY, SETTLING_DAYS = date(2026, 1, 5), 28  # a Monday; the cars move about for so long before anything counts
KM_A_DEGREE, LATITUDE = 111.195, 55.7
NO_STAFF, SHIFT, ALARM = range(3)
# SHIFT: on five evenings a week, a van evens out the largest differences from the target, as far as its shift allows.
# ALARM: at noon and before dawn, a station that is nearly empty is filled from the nearest that are well stocked.
ROUND_MINUTES = {NO_STAFF: [], SHIFT: [22 * 60], ALARM: [5 * 60, 12 * 60]}
KINDS = {
    "no staff": {"cars": 150},
    "a few moves": {"cars": 150, "staff": ALARM},
    "many moves": {"cars": 240, "staff": SHIFT, "drift": 0.45},
    "walking": {"stations": 200, "cars": 200, "walkers": 0.8},
    "no drift": {"cars": 150, "staff": ALARM, "drift": 0},
}


@dataclass(frozen=True)
class Town:
    """One city. `trips_a_day` want a car on a working day at a fee of 0, and each euro loses the share `response`."""

    seed: int
    stations: int = 30
    cars: int = 150
    trips_a_day: int = 430
    staff: int = NO_STAFF
    drift: float = 0.3
    walkers: float = 0.0
    response: float = 0.15

    @cached_property
    def layout(self):
        """The stations' kilometres and distances, and each trip's chance in the morning, evening and between."""
        random = np.random.default_rng([0, self.seed])
        km, size = random.uniform(-3.5, 3.5, (self.stations, 2)), random.lognormal(0, 0.5, self.stations)
        downhill, to_work = (km @ [np.cos(angle), np.sin(angle)] / 3.5 for angle in random.uniform(0, 2 * np.pi, 2))
        apart = np.linalg.norm(km[:, None] - km, axis=2)
        flow = np.outer(size, size) * np.exp(-apart / 5 + self.drift * (downhill - downhill[:, None]) / 2)
        flows = np.array([flow * np.exp(tide * (to_work - to_work[:, None])) for tide in (0.6, -0.6, 0)])
        flows *= 1 - np.eye(self.stations)
        return km, apart, flows / flows.sum(axis=(1, 2), keepdims=True)

    def demand(self, days, draw):
        """Everyone who would ride at the lowest fee, in order of start, with the days to settle in first."""
        random, (_, apart, flows), days = np.random.default_rng([1, self.seed, draw]), self.layout, days + SETTLING_DAYS
        weather = np.zeros(days)
        for day in range(days):
            weather[day] = 0.7 * weather[day - 1] + random.normal(0, 0.08)
        is_weekend = np.arange(days) % 7 >= 5
        wanted = self.trips_a_day * (1 - self.response) ** MENU[0] * np.where(is_weekend, 0.7, 1) * np.exp(weather)
        day = np.repeat(np.arange(days), random.poisson(wanted))
        purpose = np.where(is_weekend[day], 2, random.choice(3, len(day), p=[0.25, 0.25, 0.5]))
        hour = random.normal(np.array([8, 17, 14.5])[purpose], np.array([1, 1.4, 4.2])[purpose]) % 24
        pair = np.choose(purpose, [random.choice(flow.size, len(day), p=flow.ravel()) for flow in flows])
        start = np.round((day * 24 + hour) * 3600) / 60
        order = np.argsort(start, kind="stable")
        origin, destination = np.divmod(pair[order], self.stations)
        minutes = np.round(60 * (6 + 3.2 * apart[origin, destination]) * random.lognormal(0, 0.25, len(day))) / 60
        limit = MENU[0] + random.exponential(-1 / np.log1p(-self.response), len(day))
        walk = np.where(random.random(len(day)) < self.walkers, random.uniform(0.35, 0.55, len(day)), 0)
        return start[order], minutes, origin, destination, limit, walk, np.argsort(start[order] + minutes)

    def run(self, demand, zone, fees_by_hour, surcharge=None):
        """Each day's profit and rides after the settling in, and each customer's station, or -1 with no ride."""
        _, apart, flows = self.layout
        days = int(demand[0][-1] // 1440) + 1
        extra = np.zeros(days)
        if surcharge is not None:
            extra[SETTLING_DAYS:] = surcharge
        leaving = flows.sum(axis=(0, 2)) / 3
        target = np.diff(np.round(np.append(0, leaving.cumsum()) * self.cars)).astype(np.int64)
        rounds = (1440.0 * np.arange(days)[:, None] + ROUND_MINUTES[self.staff]).ravel()
        nearest = np.argsort(apart, axis=1, kind="stable")
        plan = np.asarray(zone, np.int64), np.asarray(fees_by_hour, float), extra
        profit, rides, taken, moves = _simulate(*demand, apart, nearest, target, self.staff, rounds, *plan)
        return profit[SETTLING_DAYS:], rides[SETTLING_DAYS:], taken, moves

    def flat(self, fee):
        """The zones and fees of a flat fee."""
        return np.zeros(self.stations, int), np.full((24, 1, 1), fee)

    def prices_of(self, stored):
        """The zones and fees by the hour of one of zonecli's plans. A station that the log lacks joins the first."""
        zone, starts = np.zeros(self.stations, int), [int(start[:2]) for start in stored.period_starts] or [0]
        for number, members in enumerate(stored.zones):
            zone[[int(station[1:]) for station in members.stations]] = number
        return zone, np.array(stored.fee_tables)[np.searchsorted(starts, np.arange(24), side="right") - 1]

    def write_log(self, folder, days=84, surcharge=None):
        """Write stations.csv and trips.csv for these days at a fee of 0, plus each day's `surcharge`."""
        demand, (km, _, flows) = self.demand(days, draw=0), self.layout
        *_, taken, moves = self.run(demand, *self.flat(0), surcharge)
        start, minutes, _, destination, *_ = demand
        rides = np.flatnonzero(taken >= 0)
        # Replay the comings and goings with names on the cars. Whoever takes one takes any.
        happenings = [(start[ride] + minutes[ride], 0, ride) for ride in rides] + [
            (start[ride], 2, ride) for ride in rides
        ]
        happenings += [(minute, 1, number) for number, (minute, _, _) in enumerate(moves)]
        ends = np.round(flows.sum(axis=(0, 2)).cumsum() / 3 * self.cars).astype(int)
        parked, car = [part.tolist() for part in np.split(np.arange(self.cars), ends[:-1])], np.zeros(len(start), int)
        random = np.random.default_rng(self.seed)
        for _, kind, number in sorted(happenings):
            if kind == 0:
                parked[destination[number]].append(car[number])
                continue
            here = parked[taken[number] if kind == 2 else int(moves[number, 1])]
            picked = here.pop(random.integers(len(here)))
            if kind == 2:
                car[number] = picked
            else:
                parked[int(moves[number, 2])].append(picked)
        rides = rides[start[rides] >= SETTLING_DAYS * 1440]
        midnight = datetime.combine(FIRST_DAY, datetime.min.time())
        seconds = {"start": 60 * start[rides], "end": 60 * (start + minutes)[rides]}
        trips = pl.DataFrame(
            {"origin": taken[rides], "destination": destination[rides], **seconds, "vehicle": car[rides]}
        )
        trips.with_columns(
            *(pl.format("S{}", end).alias(end) for end in ("origin", "destination")),
            pl.format("car{}", "vehicle").alias("vehicle"),
            *(
                (midnight + pl.duration(seconds=pl.col(name).round().cast(int) - SETTLING_DAYS * 86_400)).alias(name)
                for name in seconds
            ),
        ).write_csv(Path(folder, "trips.csv"), datetime_format="%Y-%m-%d %H:%M:%S")
        lat, lon = LATITUDE + km[:, 1] / KM_A_DEGREE, 12.5 + km[:, 0] / KM_A_DEGREE / np.cos(np.radians(LATITUDE))
        stations = {"id": [f"S{number}" for number in range(self.stations)], "lat": lat.round(5), "lon": lon.round(5)}
        pl.DataFrame(stations).write_csv(Path(folder, "stations.csv"))

    def imported(self, folder, **options):
        """The log in this folder, as an analyst who knows the tariff and the cost of a move would import it."""
        known = {"fees": MENU, "move_cost": MOVE_COST, "walk_metres": 500 if self.walkers else 0}
        files = Path(folder, "stations.csv"), Path(folder, "trips.csv")
        return zonecli.import_trips(*files, follow_cars=True, **known | options)

    def gain(self, demand, prices):
        """The true gain a day over a fee of 0, its standard error by fortnights, and the profit at that fee."""
        today = self.run(demand, *self.flat(0))[0]
        gains = self.run(demand, *prices)[0] - today
        fortnights = gains[: len(gains) // 14 * 14].reshape(-1, 14).mean(axis=1)
        return gains.mean(), fortnights.std(ddof=1) / np.sqrt(len(fortnights)), today.mean()

    def climbed(self, demand, zone, fees, tries, generators=None):
        """Better prices by steps in the city itself: of one fee, or of one generator where those are given."""
        random, apart = np.random.default_rng(self.seed), self.layout[1]
        best, changes = (
            self.run(demand, zone, fees)[0].mean(),
            np.flatnonzero((fees != np.roll(fees, 1, 0)).any((1, 2))),
        )
        periods = (
            [np.arange(24), *np.split(np.roll(np.arange(24), -changes[0]), changes[1:] - changes[0])]
            if len(changes)
            else [np.arange(24)]
        )
        for _ in range(tries):
            new_zone, new_fees, new_generators = zone, fees.copy(), generators
            if generators is not None and random.random() < 0.4:
                new_generators, moved = generators.copy(), random.integers(len(generators))
                near = np.argsort(apart[generators[moved]])
                new_generators[moved] = near[int(len(near) ** random.random())]
                new_zone = apart[:, new_generators].argmin(axis=1)
            else:
                hours, (origin, destination) = (
                    periods[random.integers(len(periods))],
                    random.integers(fees.shape[1], size=2),
                )
                new_fees[hours, origin, destination] += random.choice([-1, 1])
                new_fees = new_fees.clip(MENU[0], MENU[-1])
            if (profit := self.run(demand, new_zone, new_fees)[0].mean()) > best:
                best, zone, fees, generators = profit, new_zone, new_fees, new_generators
        return best, (zone, fees)

    def best_prices(self, advised, days, tries):
        """The best found by climbing on days of its own: from the advised plan, and from 3 and 5 random zones."""
        demand, apart, random = self.demand(days, draw=2), self.layout[1], np.random.default_rng(self.seed)
        own = np.array([int(zone.generator[1:]) for zone in advised.zones]) if len(advised.zones) > 1 else None
        found = [self.climbed(demand, *self.prices_of(advised), tries, own)]
        for zones in (3, 5):
            generators = random.choice(self.stations, zones, replace=False)
            zone = apart[:, generators].argmin(axis=1)
            found.append(self.climbed(demand, zone, np.ones((24, zones, zones)), tries, generators))
        return max(found, key=lambda one: one[0])[1]


@numba.njit(cache=True)
def _simulate(
    start, minutes, origin, destination, limit, walk, by_end, apart, nearest, target, staff, rounds, zone, fees,
    surcharge,
):  # fmt: skip
    cars, taken = target.copy(), np.full(len(start), -1)
    profit, rides, moves = np.zeros(len(surcharge)), np.zeros(len(surcharge)), np.zeros((len(start), 3))
    ended = worked = moved = 0
    for customer in range(len(start)):
        now = start[customer]
        while True:
            until = min(now, rounds[worked]) if worked < len(rounds) else now
            while ended < len(start) and start[by_end[ended]] + minutes[by_end[ended]] <= until:
                cars[destination[by_end[ended]]] += taken[by_end[ended]] >= 0
                ended += 1
            if worked == len(rounds) or rounds[worked] > now:
                break
            day, worked = int(until // 1440), worked + 1
            for _ in range(target.sum() // 4):
                giver = taker = -1
                if staff == SHIFT and day % 7 not in (4, 5):
                    giver, taker = (cars - target).argmax(), (cars - target).argmin()
                    taker = taker if cars[taker] <= target[taker] - 2 and cars[giver] > target[giver] else -1
                elif staff == ALARM:
                    taker = (cars / (target + 0.5) + (cars >= 0.25 * target)).argmin()
                    for other in nearest[taker] if cars[taker] < 0.25 * target[taker] else nearest[taker, :0]:
                        if cars[other] > 1.3 * target[other] + 1:
                            giver = other
                            break
                if giver < 0 or taker < 0:
                    break
                cars[giver], cars[taker] = cars[giver] - 1, cars[taker] + 1
                moves[moved], moved = (until, float(giver), float(taker)), moved + 1
                profit[day] -= MOVE_COST
        day, home = int(now // 1440), origin[customer]
        for station in nearest[home]:
            if apart[home, station] > walk[customer]:
                break
            if cars[station] > 0:
                fee = fees[int(now % 1440 // 60), zone[station], zone[destination[customer]]] + surcharge[day]
                if fee <= limit[customer]:
                    cars[station], taken[customer] = cars[station] - 1, station
                    km = ROAD * apart[station, destination[customer]]
                    profit[day] += PER_MINUTE * minutes[customer] + fee - COST_PER_KM * km
                    rides[day] += 1
                break
    return profit, rides, taken, moves[:moved]
