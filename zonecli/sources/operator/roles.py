"""The columns that an operator's files can have, and what people call them. To read another header, add it here."""

from itertools import product

from zonecli.files.tables.columns import Role


def _headers(listing: str) -> tuple[str, ...]:
    return tuple(listing.split(", "))


def _combined(prefixes: tuple[str, ...], suffixes: tuple[str, ...]) -> tuple[str, ...]:
    """Such as "start station id"; a better suffix counts for more than a better prefix."""
    return tuple(f"{prefix} {suffix}" for suffix, prefix in product(suffixes, prefixes))


def _either_way(sides: tuple[str, ...], things: tuple[str, ...]) -> tuple[str, ...]:
    """Such as "start lat", and then "lat start"."""
    return (*_combined(sides, things), *_combined(things, sides))


# What the cells of a role contain.
DECIMAL_DEGREES = r"^\D{0,2}\d{1,3}[.,]\d+\D{0,3}$"
DATE = r"\d{1,4}[-/. ]+(\d\d?|\p{L}{3,})[-/., ]+\d{2,4}|\p{L}{3}\.? \d\d?,? \d{4}"
TIME = rf"{DATE}|\d[:.h]\d\d|\d{{4}}"

LEAVING = _headers("origin, start, from, departure, pickup, checkout, source, rent, begin, origen, inicio")
ARRIVING = _headers("destination, end, to, return, dropoff, arrival, stop, dest, target, checkin, destino, fin")
_STATION = _headers(
    "station id, station number, station code, station no, rental zone hal id, id, terminal, station, kiosk id"
)
_STATION_NAME = _headers("station name, kiosk name, location, station, kiosk, name, rental zone")
_TIME = _headers("time, datetime, date time, timestamp, at, date and time, hour")
_LAT, _LON = ("lat", "latitude"), ("lon", "lng", "long", "longitude")
_POINT = _headers("coordinates, coords, position, point, lat lon, lat lng, gps, geo")
# Headers that do not say which moment of a booking they mean.
VAGUE_TIMES = _headers("datetime, timestamp, time, date, day")
TIMES_OF_DAY = _headers("time, hour, time of day, clock, hora, heure, uhrzeit, zeit, tid")

ID = Role(
    "id",
    _headers(
        "station id, id, station num, station number, station no, station nr, rental zone hal id, station code, "
        "number, code, nr, kiosk id, stop id, css, css title, station"
    ),
)
LAT = Role(
    "lat",
    _headers("lat, latitude, station latitude, station lat, breitengrad, latitud, breddegrad, y"),
    required=False,
    cells=DECIMAL_DEGREES,
)
LON = Role(
    "lon",
    _headers("lon, longitude, lng, long, station longitude, station lon, längengrad, longitud, x"),
    required=False,
    cells=DECIMAL_DEGREES,
)
# A station's capacity or docks are not its cars, so those headers are left out on purpose.
VEHICLES = Role(
    "vehicles",
    _headers(
        "num vehicles available, num bikes available, num cars available, vehicles, cars, vehicles available, "
        "cars available, num vehicles, num cars, number of cars, number of vehicles, vehicle count, fleet, bikes, "
        "fahrzeuge"
    ),
    required=False,
    cells=r"^\d+([.,]0+)?$",
)
IN_SERVICE = (Role("installed", ("is installed",), required=False), Role("renting", ("is renting",), required=False))
STATION_ROLES = (
    ID,
    LAT,
    LON,
    # Both coordinates in one cell. Such a column is also known by its cells, whatever its header.
    Role("lat_lon", _combined(_LAT, _LON), required=False),
    Role("lon_lat", _combined(_LON, _LAT), required=False),
    Role("name", _headers("name, station name, nimi, nom, nombre, navn, title, station"), required=False),
    Role("short_name", ("short name",), required=False),
    Role(
        "old_name",
        (*_combined(_headers("old, former, previous"), ("name", "names", "station name")), "alias", "aliases"),
        required=False,
    ),
    VEHICLES,
    Role(
        "area",
        _headers("area, district, zone, neighbourhood, neighborhood, region, region id, postcode, zip code, zip"),
        required=False,
    ),
    *IN_SERVICE,
)
STATUS_ROLES = (ID, VEHICLES, *IN_SERVICE)


def _end_roles(end: str, sides: tuple[str, ...], alone: tuple[str, ...]) -> tuple[Role, ...]:
    """The roles that say where one end of a trip is. A log needs the station, or else the coordinates."""
    at_station = (*sides, *_combined(sides, ("station", "location", "centroid")))
    return (
        Role(end, (*_combined(sides, _STATION), *alone, *_combined(sides, _STATION_NAME)), required=False),
        Role(f"{end}_name", _combined(sides, _STATION_NAME), required=False),
        Role(f"{end}_lat", _either_way(at_station, _LAT), required=False, cells=DECIMAL_DEGREES),
        Role(f"{end}_lon", _either_way(at_station, _LON), required=False, cells=DECIMAL_DEGREES),
        Role(f"{end}_lat_lon", _combined(sides, _POINT), required=False),
        Role(f"{end}_lon_lat", _combined(sides, ("lon lat", "lng lat")), required=False),
    )


ENDS = ("origin", "destination")
START = Role(
    "start",
    (
        *_combined((*LEAVING, "started", "trip start", "rental start"), _TIME),
        *_headers("start, started, departure, start date, date from, inicio del viaje"),
        *_combined(LEAVING, ("date",)),
        *VAGUE_TIMES[:-1],
    ),
    cells=TIME,
)
DURATION = Role(
    "duration",
    (
        *_combined(
            ("duration", "trip duration", "total duration"),
            ("", "s", "sec", "secs", "seconds", "min", "mins", "minutes", "h", "hours", "ms"),
        ),
        "minutes",
        "seconds",
    ),
    required=False,
    cells=r"\d",
)
TRIP_DATE = Role(
    "date",
    (
        *_either_way(LEAVING, ("date",)),
        *_headers("trip date, rental date, ride date, travel date, journey date, date, day"),
    ),
    required=False,
    cells=DATE,
)
VEHICLE = Role(
    "vehicle",
    (
        *_combined(_headers("vehicle, car, bike, bicycle, scooter"), _headers("id, number, no, nr, hal id, ")),
        *_headers("plate, license plate, licence plate, number plate, registration, vin, device id"),
    ),
    required=False,
)
TRIP_ROLES = (
    *_end_roles("origin", LEAVING, ("origin", "from")),
    *_end_roles("destination", ARRIVING, ("destination", "to")),
    START,
    Role(
        "end",
        (
            *_combined((*ARRIVING, "ended", "trip end", "rental end"), _TIME),
            *_headers("end, ended, return, arrival, stop, end date, date until, fin del viaje"),
            *_combined(ARRIVING, ("date",)),
        ),
        required=False,
    ),
    DURATION,
    TRIP_DATE,
    Role("end_date", _combined(ARRIVING, ("date",)), required=False),
    Role("max_fee", ("max fee", "willingness to pay", "wtp"), required=False),
    Role(
        "fee_paid",
        (*_combined(_headers("fee, drop off fee, one way fee, zone fee"), ("paid", "charged", "")), "paid fee"),
        required=False,
    ),
    VEHICLE,
    Role(
        "trip_id",
        (
            *_combined(
                _headers("trip, ride, rental, booking, reservation"), _headers("id, uuid, number, no, nr, hal id")
            ),
            *_headers("buchungsnummer, buchungs id, fahrt id, viaje id, id viaje, id recorrido, id, uuid"),
        ),
        required=False,
    ),
    Role("journey_id", ("journey id",), required=False),
    # These replace the tariff and the estimate of the distance, so they are used only when named.
    Role("fare", (), required=False),
    Role("trip_distance", (), required=False),
)
# What the import points out when they have not been named.
UNUSED_UNLESS_NAMED = (
    Role("fare", _headers("fare, price, revenue, amount, total fare, total price, trip price, trip fare")),
    Role(
        "trip_distance",
        _combined(
            _headers("distance, trip distance, driving distance, covered distance, distance driven"),
            ("", "km", "m", "metres", "meters", "miles"),
        ),
    ),
)
DISTANCE_ROLES = (
    Role("from", ("from", "origin", *_combined(LEAVING, (*_STATION, "css")), "css o")),
    Role("to", ("to", "destination", *_combined(ARRIVING, (*_STATION, "css")), "css d")),
    Role(
        "distance",
        (*_combined(("distance", "road distance"), ("", "km", "m", "metres", "meters", "miles")), "km"),
        cells=r"\d",
    ),
)
ROLE_NAMES = tuple(role.name for role in (*STATION_ROLES, *TRIP_ROLES, *DISTANCE_ROLES))
