"""The whole day worked out the slow, plain way, on the dicts of its files. It shares no code with the package."""

import heapq
import itertools
import math
import random


def tiny_day(seed, stations=4, customers=14, fees=(0, 1, 2), scenarios=2, days=2):
    """Times on a coarse grid, so that many are equal; round trips; trips past midnight; distances with ties."""
    draw = random.Random(seed)
    ids = [f"s{number}" for number in range(stations)]
    trips = []
    for _ in range(customers):
        start = draw.randrange(0, days * 1440, 180) + draw.choice([0, 0, 0, 179.5])
        trips.append(
            {
                "origin": draw.choice(ids),
                "destination": draw.choice(ids),
                "fare": draw.randrange(0, 600) / 100,
                "cost": draw.randrange(0, 300) / 100,
                "max_fee": draw.choice([None, min(fees) - 1, *fees, *fees, max(fees) + 0.5]),
                "scenario": draw.randrange(scenarios),
                "start": start,
                "end": start + draw.choice([0.5, 180, 180, 360, 900]),
            }
        )
    return {
        "format": "zonecli-instance/2",
        "name": f"day-{seed}",
        "fees": list(fees),
        "scenarios": scenarios,
        "stations": [
            {"id": name, "lat": 55 + draw.random() / 10, "lon": 12 + draw.random() / 10, "vehicles": draw.randrange(3)}
            for name in ids
        ],
        "distance": [[0 if one == other else draw.randint(1, 4) for other in ids] for one in ids],
        "customers": sorted(trips, key=lambda trip: trip["start"]),
    }


def tiny_fleet(seed, **size):
    """A tiny day with staff who work when trips start and end, and stations in a row, so that walks are tied."""
    data, draw = tiny_day(seed, **size), random.Random(-seed)
    for number, station in enumerate(data["stations"]):
        cars = draw.randrange(4)
        station |= {"lat": 0, "lon": (number - 2) / 256, "vehicles": cars, "at_least": draw.randint(0, cars)}
    staff = {"at": draw.choice(["00:00", "03:00", "12:00", "23:59"]), "move_cost": draw.choice([0, 0.5, 3])}
    operations = [{"staff": staff}, {"walk_metres": 500}, {"walk_metres": 900, "staff": staff}][seed % 3]
    return data | {"format": "zonecli-instance/3", "operations": operations}


def fleet_events(data, fee_of):
    """Yields ("move", from, to), and ("request", customer's place, station, fee, whether found, whether rented)."""
    operations, stations = data["operations"], data["stations"]
    staff = operations.get("staff")

    def metres(one, other):  # all stand on the equator
        return round(6_371_008.8 * math.radians(abs(one["lon"] - other["lon"])), 6)

    for scenario in range(data.get("scenarios", 1)):
        own = [(place, one) for place, one in enumerate(data["customers"]) if one.get("scenario", 0) == scenario]
        parked = {station["id"]: station["vehicles"] for station in stations}
        waiting = [(customer["start"], 2, place) for place, customer in own if customer["max_fee"] is not None]
        if staff and own:
            minute = 60 * int(staff["at"][:2]) + int(staff["at"][3:])
            while minute <= max(customer["start"] for _, customer in own):
                waiting.append((minute, 1, 0))
                minute += 1440
        heapq.heapify(waiting)
        while waiting:
            _, kind, place = heapq.heappop(waiting)
            customer = data["customers"][place]
            if kind == 0:
                parked[customer["destination"]] += 1
            elif kind == 1:
                for station in stations:
                    while parked[station["id"]] < station.get("at_least", 0):
                        fullest = max(stations, key=lambda other: parked[other["id"]] - other["vehicles"])
                        if parked[fullest["id"]] <= fullest["vehicles"]:
                            break
                        parked[fullest["id"]] -= 1
                        parked[station["id"]] += 1
                        yield "move", fullest["id"], station["id"]
            else:
                home = next(station for station in stations if station["id"] == customer["origin"])
                near = [one for one in stations if metres(home, one) <= operations.get("walk_metres", 0)]
                at = min((one for one in near if parked[one["id"]]), key=lambda one: metres(home, one), default=home)
                fee, found = fee_of(customer, at["id"]), parked[at["id"]] > 0
                if rents := found and fee <= customer["max_fee"]:
                    parked[at["id"]] -= 1
                    heapq.heappush(waiting, (customer["end"], 0, place))
                yield "request", place, at["id"], fee, found, rents


def fleet_earnings(data, zone_of, tables, periods=(), bonus=0):
    def fee_of(customer, station):
        return tables[period_at(customer["start"], periods)][zone_of[station]][zone_of[customer["destination"]]]

    total = 0
    for kind, *facts in fleet_events(data, fee_of):
        if kind == "move":
            total -= data["operations"]["staff"]["move_cost"]
        elif facts[-1]:
            total += data["customers"][facts[0]]["fare"] - data["customers"][facts[0]]["cost"] + facts[2] + bonus
    return total / data.get("scenarios", 1)


def fleet_optimum(data, zones, periods=(), rules=None, ties="free", bonus=0):
    """Every table of fees under every zoning. None where no zones meet the rules."""
    rules, values = rules or {}, []
    cell = {"origin": lambda a, b: a, "destination": lambda a, b: b}.get(rules.get("tariff"), lambda a, b: (a, b))
    pairs = list(itertools.product(range(zones), repeat=2))
    keys = list({(period, cell(*pair)) for period in range(len(periods) or 1) for pair in pairs})
    for zone_of in {tuple(one.values()): one for one in zonings(data, zones, rules, ties)}.values():
        for fees in itertools.product(data["fees"], repeat=len(keys)):
            fee = dict(zip(keys, fees, strict=True))
            tables = [
                [[fee[period, cell(a, b)] for b in range(zones)] for a in range(zones)]
                for period in range(len(periods) or 1)
            ]
            values.append(fleet_earnings(data, zone_of, tables, periods, bonus))
    return max(values, default=None)


def period_at(start, periods):
    clock = f"{int(start) % 1440 // 60:02}:{int(start) % 60:02}"
    begun = [number for number, begins in enumerate(periods) if begins <= clock]
    return begun[-1] if begun else max(len(periods) - 1, 0)


def events(data, fee_of):
    """Yields (customer's place, fee, whether a car was there, whether they rented), one request after another."""
    for scenario in range(data.get("scenarios", 1)):
        parked = {station["id"]: station["vehicles"] for station in data["stations"]}
        on_the_road = []
        for place, customer in enumerate(data["customers"]):
            if customer.get("scenario", 0) != scenario or customer["max_fee"] is None:
                continue
            while on_the_road and on_the_road[0][0] <= customer["start"]:
                parked[heapq.heappop(on_the_road)[1]] += 1
            fee, found = fee_of(customer), parked[customer["origin"]] > 0
            rents = found and fee <= customer["max_fee"]
            if rents:
                parked[customer["origin"]] -= 1
                heapq.heappush(on_the_road, (customer["end"], customer["destination"]))
            yield place, fee, found, rents


def fee_under(zone_of, tables, periods):
    def fee_of(customer):
        table = tables[period_at(customer["start"], periods)]
        return table[zone_of[customer["origin"]]][zone_of[customer["destination"]]]

    return fee_of


def earnings(data, fee_of, bonus=0):
    rides = [(data["customers"][place], fee) for place, fee, _, rents in events(data, fee_of) if rents]
    return sum(ride["fare"] + fee - ride["cost"] + bonus for ride, fee in rides) / data.get("scenarios", 1)


def zonings(data, zones, rules, ties):
    """Every {station: zone} that generators can draw and that the rules allow."""
    ids = [station["id"] for station in data["stations"]]
    for generators in itertools.combinations(range(len(ids)), zones):
        choices = []
        for station, row in enumerate(data["distance"]):
            least = min(row[generator] for generator in generators)
            nearest = [zone for zone, generator in enumerate(generators) if row[generator] == least]
            if station in generators:
                nearest = [generators.index(station)]
            choices.append(nearest[:1] if ties == "first" else nearest)
        for joined in itertools.product(*choices):
            zone_of, sizes = dict(zip(ids, joined, strict=True)), [joined.count(zone) for zone in range(zones)]
            if (
                rules.get("min_stations", 1) <= min(sizes) <= max(sizes) <= rules.get("max_stations", len(ids))
                and all(len({zone_of[name] for name in group}) == 1 for group in rules.get("together", ()))
                and all(len({zone_of[name] for name in group}) == len(group) for group in rules.get("apart", ()))
            ):
                yield zone_of


def optimum(data, zones, periods=(), rules=None, ties="free", bonus=0, given=None):
    """The best objective, or None where no zones meet the rules."""
    rules, best, seen = rules or {}, None, set()
    for zone_of in [given] if given else zonings(data, zones, rules, ties):
        keys = {}
        for customer in data["customers"]:
            ends = {"origin": zone_of[customer["origin"]], "destination": zone_of[customer["destination"]]}
            zone_key = ends.get(rules.get("tariff"), tuple(ends.values()))
            keys[id(customer)] = (period_at(customer["start"], periods), zone_key)
        cells = list(dict.fromkeys(keys.values()))
        cell_of = {customer: cells.index(key) for customer, key in keys.items()}
        if tuple(cell_of.values()) in seen:
            continue
        seen.add(tuple(cell_of.values()))
        for fees in itertools.product(data["fees"], repeat=len(cells)):
            value = earnings(data, lambda customer: fees[cell_of[id(customer)]], bonus)  # noqa: B023
            best = value if best is None else max(best, value)
    return best
