"""The columns that an operator's files can have, and what people call them."""

from itertools import product

from zonecli.files.columns import Role

LEAVING = ("origin", "start", "from", "departure", "pickup", "checkout", "source", "rent", "begin")
ARRIVING = ("destination", "end", "to", "return", "dropoff", "arrival", "stop", "dest", "target")


def _combined(prefixes: tuple[str, ...], suffixes: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(f"{prefix} {suffix}" for suffix, prefix in product(suffixes, prefixes))


def _headers(listing: str) -> tuple[str, ...]:
    return tuple(listing.split(", "))


_STATION = _headers("station id, station number, station code, station no, rental zone hal id, id, station, kiosk id")
_STATION_BY_NAME = ("station name", "location")
_TIME = ("time", "datetime", "date time", "timestamp", "at", "date and time")

STATION_ROLES = (
    Role(
        "id",
        _headers(
            "station id, id, station num, station number, station no, station nr, rental zone hal id, station code, "
            "number, code, nr, kiosk id, stop id, css, css title, station"
        ),
    ),
    Role("lat", _headers("lat, latitude, station latitude, station lat, breitengrad, latitud, breddegrad, y")),
    Role("lon", _headers("lon, longitude, lng, long, station longitude, station lon, längengrad, longitud, x")),
    Role("name", _headers("name, station name, nimi, nom, nombre, navn, title, station"), required=False),
    Role("short_name", ("short name",), required=False),
    # A station's capacity or docks are not its cars, so those headers are left out on purpose.
    Role(
        "vehicles",
        _headers(
            "vehicles, cars, num vehicles available, num bikes available, vehicles available, cars available, "
            "num vehicles, num cars, number of cars, number of vehicles, vehicle count, fleet, bikes, fahrzeuge"
        ),
        required=False,
    ),
    Role(
        "area",
        _headers("area, district, zone, neighbourhood, neighborhood, region, region id, postcode, zip code, zip"),
        required=False,
    ),
)
STATUS_ROLES = (STATION_ROLES[0], Role("vehicles", STATION_ROLES[5].headers))
TRIP_ROLES = (
    Role("origin", (*_combined(LEAVING, _STATION), "origin", "from", *_combined(LEAVING, _STATION_BY_NAME))),
    Role("destination", (*_combined(ARRIVING, _STATION), "destination", "to", *_combined(ARRIVING, _STATION_BY_NAME))),
    Role(
        "start",
        (
            *_combined((*LEAVING, "started", "trip start"), _TIME),
            *_headers("start, started, departure, start date, date from, datetime, timestamp, time, date"),
        ),
    ),
    Role(
        "end",
        (
            *_combined((*ARRIVING, "ended", "trip end"), _TIME),
            *_headers("end, ended, return, arrival, stop, end date, date until"),
        ),
        required=False,
    ),
    Role(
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
    ),
    Role("date", ("date", *_combined(LEAVING, ("date",)), "trip date", "day"), required=False),
    Role("end_date", _combined(ARRIVING, ("date",)), required=False),
    Role("max_fee", ("max fee", "willingness to pay", "wtp"), required=False),
)
DISTANCE_ROLES = (
    Role("from", ("from", "origin", *_combined(LEAVING, (*_STATION, "css")), "css o")),
    Role("to", ("to", "destination", *_combined(ARRIVING, (*_STATION, "css")), "css d")),
    Role("distance", (*_combined(("distance", "road distance"), ("", "km", "m", "metres", "meters", "miles")), "km")),
)
ROLE_NAMES = tuple(role.name for role in (*STATION_ROLES, *TRIP_ROLES, *DISTANCE_ROLES))
