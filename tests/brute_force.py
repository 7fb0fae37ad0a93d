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


def tiny_rules(data, zones, seed):
    """Random rules for an instance: each kind about every other time, so alone and mixed, and often impossible."""
    draw, ids = random.Random(f"rules {seed}"), [station["id"] for station in data["stations"]]
    rules = {"tariff": draw.choice(["pair", "destination", "origin"])}
    if draw.random() < 0.4:
        rules["min_stations"] = draw.randint(1, max(1, len(ids) // zones))
    if draw.random() < 0.4:
        rules["max_stations"] = -(-len(ids) // zones) + draw.randint(0, 1)
    for kind in ("together", "apart"):
        if draw.random() < 0.4 and len(ids) > 2:
            rules[kind] = [draw.sample(ids, draw.choice([2, 2, 2, 3])) for _ in range(draw.randint(1, 2))]
    return rules


def zones_obey(data, zone, rules):
    of = {station["id"]: zone[i] for i, station in enumerate(data["stations"])}
    sizes = [list(zone).count(k) for k in set(zone)]
    return (
        rules.get("min_stations", 1) <= min(sizes)
        and max(sizes) <= rules.get("max_stations", len(zone))
        and all(len({of[station] for station in group}) == 1 for group in rules.get("together", ()))
        and all(len({of[station] for station in group}) == len(group) for group in rules.get("apart", ()))
    )


def fee_tables(data, zones, tariff):
    rows = list(product(data["fees"], repeat=zones))
    if tariff == "destination":
        return [[row] * zones for row in rows]
    if tariff == "origin":
        return [[(fee,) * zones for fee in row] for row in rows]
    return product(rows, repeat=zones)


def fees_obey(data, zone, fees, constraints):
    """A constraint is ({(origin, destination): weight}, at least, at most)."""
    of = {station["id"]: zone[i] for i, station in enumerate(data["stations"])}
    return all(
        least <= sum(weight * fees[of[origin]][of[end]] for (origin, end), weight in terms.items()) <= most
        for terms, least, most in constraints
    )


def optimum_under(data, zones, rules, ties="free", bonus=0, constraints=()):
    """The optimum under rules and constraints, or None if no plan meets them."""
    tariff, values = rules.get("tariff", "pair"), []
    for zone in {zone for _, zone in tessellations(data, zones, ties) if zones_obey(data, zone, rules)}:
        if tariff == "pair" and not constraints:
            values.append(best_fees(data, zone, bonus))
            continue
        tables = (fees for fees in fee_tables(data, zones, tariff) if fees_obey(data, zone, fees, constraints))
        values += [earnings(data, zone, fees, bonus) for fees in tables]
    return max(values, default=None)


def assert_obeys(data, solution, rules, constraints=()):
    ids, fees = [station["id"] for station in data["stations"]], solution.fees
    zone = tuple(next(k for k, z in enumerate(solution.zones) if station in z.stations) for station in ids)
    assert zones_obey(data, zone, rules)
    assert fees_obey(data, zone, fees, constraints)
    if rules.get("tariff") == "destination":
        assert all(row == fees[0] for row in fees)
    if rules.get("tariff") == "origin":
        assert all(len(set(row)) == 1 for row in fees)


def assert_true_plan(data, solution, ties="free", bonus=0):
    """The solution is a tessellation, its fees are on the menu, and it earns what it says."""
    ids = [station["id"] for station in data["stations"]]
    generators = tuple(ids.index(zone.generator) for zone in solution.zones)
    zone = tuple(next(k for k, z in enumerate(solution.zones) if station in z.stations) for station in ids)
    assert (generators, zone) in set(tessellations(data, len(generators), ties))
    assert all(fee in data["fees"] for row in solution.fees for fee in row)
    assert abs(earnings(data, zone, solution.fees, bonus) - solution.objective) < 1e-8
