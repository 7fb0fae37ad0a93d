"""An optimum by trying everything, on the instance file's plain data. It shares no code with zonecli."""

import random
from itertools import combinations, product


def tiny_instance(seed, stations=None, fees=None, customers=None, cents=None):
    """A random instance with ties, one-way distances, shared spots, empty stations and loss-making rides."""
    draw = random.Random(seed)
    size = stations or draw.randint(1, 6)
    cents = draw.random() < 0.7 if cents is None else cents
    menu = sorted(draw.sample([-2, -1, -0.5, 0, 1, 1.5, 3], fees or draw.randint(1, 4)))
    scenarios = draw.choice([1, 1, 2, 3])
    longest = draw.choice([1, 2, 3, 50])

    def money(highest):
        return round(draw.uniform(0, highest), 2 if cents else 12)

    return {
        "format": "zonecli-instance/1",
        "name": f"tiny-{seed}",
        "fees": menu,
        "scenarios": scenarios,
        "stations": [
            {
                "id": f"s{i}",
                "lat": 55 + draw.random() / 9,
                "lon": 12 + draw.random() / 9,
                "vehicles": draw.randint(0, 2),
            }
            for i in range(size)
        ],
        "distance": [[0 if i == j else draw.randint(0, longest) for j in range(size)] for i in range(size)],
        "customers": [
            {
                "origin": f"s{draw.randrange(size)}",
                "destination": f"s{draw.randrange(size)}",
                "fare": money(5),
                "cost": money(draw.choice([1, 1, 7])),
                "max_fee": draw.choice([None, -9, 9, 0.25, *menu, *menu]),
                "scenario": draw.randrange(scenarios),
            }
            for _ in range(draw.randint(0, 30) if customers is None else customers)
        ],
    }


def tessellations(data, zones, ties="free"):
    """Every (generators, zone of each station)."""
    size = len(data["stations"])
    for generators in combinations(range(size), zones):
        options = []
        for station in range(size):
            away = [-1 if g == station else data["distance"][station][g] for g in generators]
            nearest = [slot for slot in range(zones) if away[slot] == min(away)]
            options.append(nearest if ties == "free" else nearest[:1])
        for zone in product(*options):
            yield generators, zone


def earnings(data, zone, fees, bonus=0, only_from=None):
    place = {station["id"]: i for i, station in enumerate(data["stations"])}
    gone, total = {}, 0
    for customer in data["customers"]:
        origin, destination = place[customer["origin"]], place[customer["destination"]]
        if only_from not in (None, zone[origin]) or customer["max_fee"] is None:
            continue
        fee, queue = fees[zone[origin]][zone[destination]], (origin, customer.get("scenario", 0))
        if fee <= customer["max_fee"] and gone.get(queue, 0) < data["stations"][origin]["vehicles"]:
            gone[queue] = gone.get(queue, 0) + 1
            total += customer["fare"] + fee - customer["cost"] + bonus
    return total / data.get("scenarios", 1)


def best_fees(data, zone, bonus=0):
    zones = max(zone) + 1
    rows = list(product(data["fees"], repeat=zones))
    return sum(max(earnings(data, zone, [row] * zones, bonus, origin) for row in rows) for origin in range(zones))


def optimum(data, zones, ties="free", bonus=0):
    return max(best_fees(data, zone, bonus) for zone in {zone for _, zone in tessellations(data, zones, ties)})


def assert_true_plan(data, solution, ties="free", bonus=0):
    """The solution is a tessellation, its fees are on the menu, and it earns what it says."""
    ids = [station["id"] for station in data["stations"]]
    generators = tuple(ids.index(zone.generator) for zone in solution.zones)
    zone = tuple(next(k for k, z in enumerate(solution.zones) if station in z.stations) for station in ids)
    assert (generators, zone) in set(tessellations(data, len(generators), ties))
    assert all(fee in data["fees"] for row in solution.fees for fee in row)
    assert abs(earnings(data, zone, solution.fees, bonus) - solution.objective) < 1e-8
