"""The largest inputs that zonecli takes. docs/reference/formats.md lists them for users."""

STATIONS = 5_000
CUSTOMERS = 5_000_000
SCENARIOS = 100_000
ZONES = 50
FEES = 32
PERIODS = 48
MINUTES = 1_000_000  # any start or end of a trip: 694 days
WALK_METRES = 100_000
DAYS = 366  # of a generated scenario
VEHICLES = 10_000_000
AMOUNT = 1e9  # any fare, cost, fee or distance
SECONDS = 30 * 24 * 3600
THREADS = 256
TABLE_ROWS = 25_000_000
RUNS = 100_000
GRID_CUSTOMERS = 100_000_000  # over all the instances that one experiment generates

DATA_FILE_BYTES = 2_000_000_000
STREETS_FILE_BYTES = 100_000_000
CONFIG_FILE_BYTES = 1_000_000
CONFIG_VALUES = 100_000
NESTING = 32


def beyond(count: float, limit: float, what: str) -> str:
    """The sentence that refuses so many of something."""
    return f"{count:,} {what} is more than the limit of {limit:,}."
