"""The rows that a column of the log marks as no customer's trip, and those that the user keeps by value."""

import re
from collections.abc import Callable

import polars as pl

from zonecli.errors import InputError, quoted, suggestion
from zonecli.files.tables.columns import columns_listed, named, plain, spare_columns
from zonecli.files.tables.table import Table
from zonecli.sources.operator.options import ImportOptions
from zonecli.sources.operator.reading import Marked, Reading, Reason

# All these patterns apply to a header or a value in `plain` form.
STATUS = re.compile("status|statut|stato$|estado|(trip|ride|rental|booking|reservation)state")
STAGE = re.compile(f"{STATUS.pattern}|state$|outcome|result")  # "State" may as well be Ohio
KIND = re.compile("typ|tipo|kind|fahrtart|role|purpose|categor|kategorie|zweck")
OF_SOMETHING_ELSE = re.compile(
    "pay|pago|zahl|bill|invoice|fare|^rate|tarif|price|insur|polic|batter|vehicle|fahrzeug|^car(?!sh)|bike|rideable"
    "|station|lock"
)
OF_A_PERSON = re.compile("user|member|customer|rider|subscri|account|kunde|nutzer|usuario|client|role")
# Each of these may be a value, or the header of a column that says yes or no.
CANCELLED = re.compile(
    "(?<!not)(?<!non)(?<!un)(?<!no)(?<!nicht)(cancel|storn|annul|anulad|abort|expire|reject|delete)|noshow|abgebrochen"
    "|abgelaufen|caducad|^(void|voided|declined|failed|test|testtrip|testfahrt)$"
)
MOVED_BY_STAFF = re.compile("rebalanc|relocat|reposition|maintenance|wartung|mantenimiento|service(trip|ride|fahrt)")
OWN_TRIP = re.compile("staff.*|service|operations?|ops|cleaning|charging|refuell?ing")  # but a person may be "staff"
UNFINISHED = re.compile(
    "planned|scheduled|upcoming|reserved|booked|requested|pending|new|created|ongoing|active|running|started|open"
    "|inprogress|geplant|reserviert|gebucht|laufend|aktiv|offen|encurso|reservad[oa]|pendiente|activ[oa]"
)
FINISHED = re.compile(
    "(finish|complet|end|clos|done|return|succe|ok$|paid|billed|invoiced|settled|normal|valid|beendet|abgeschlossen"
    "|abgerechnet|finaliz|terminad|termine|cerrad).*"
)
YES_OR_NO = re.compile(
    "(is|was|has|trip|ride|booking)?((cancel+(ed|ation)?|storniert|storno|cancelad[oa])(at|on|am|time|date)?"
    "|noshow|test|staff|rebalanc(e|ing)|relocation|maintenance)(trip|ride|flag)?"
)
FINISHED_OR_NOT = re.compile("(is|was|trip|ride)?(completed?|finished)")
YES, NO = re.compile("true|t|yes|y|ja|si|x|10?|.*\\d{8}.*"), re.compile("false|f|no|n|nein|00?")  # a date means yes
# The trip types of MDS that carry no customer, in all its modes.
MDS_WITHOUT_CUSTOMER = (
    "rebalance",
    "maintenance",
    "reservation",
    "empty",
    "return",
    "advertising",
    "mapping",
    "roaming",
)
MOST_STATUSES, MOST_KINDS = 20, 200  # a column with more values is something else


def marking_columns(table: Table, columns: dict[str, str], options: ImportOptions) -> dict[str, str]:
    """The columns to read beside the roles, each under the name that `without_marked` looks for."""
    names = [_kept_column(table, wanted) for wanted in options.keep]
    for name in spare_columns(table, columns.values()):
        header = plain(name)
        is_kind = (STAGE.search(header) or KIND.search(header)) and not OF_SOMETHING_ELSE.search(header)
        if is_kind or YES_OR_NO.fullmatch(header) or FINISHED_OR_NOT.fullmatch(header):
            names.append(name)
    return {f"mark {number}": name for number, name in enumerate(dict.fromkeys(names))}


def without_marked(reading: Reading, rows: pl.DataFrame, marks: dict[str, str], options: ImportOptions) -> pl.DataFrame:
    """Leave out what --keep does not keep, and what the other columns mark. `reading.marked` says what those were."""
    kept = {_kept_column(reading.table, wanted): values for wanted, values in options.keep.items()}
    is_mds = "deviceid" in map(plain, reading.table.names)
    for key, name in marks.items():
        rows = rows.with_columns(pl.col(key).cast(pl.String).fill_null(""))
        values = rows[key].value_counts(name="rows").sort("rows", key, descending=[True, False])[key].to_list()
        reason = f"no customer's trip, by {quoted(name)}"
        if name in kept:
            wanted = {value.strip().casefold() for value in kept[name].split(",")} | {kept[name].casefold()}
            unwanted, reason = [value for value in values if value.casefold() not in wanted], "not kept by --keep"
        elif "no-trips" in options.skip_checks:
            continue
        elif is_mds and plain(name) == "triptype":  # the standard leaves no doubt to warn of
            unwanted = [value for value in values if value.lower() in MDS_WITHOUT_CUSTOMER]
        else:
            unwanted = list(filter(_marks_no_trip(plain(name), values), values))
            _note(reading, rows, key, name, unwanted, values, is_left_out=True)
            others = [value for value in values if value not in unwanted]
            _note(reading, rows, key, name, _unknown_statuses(plain(name), others), others, is_left_out=False)
        if unwanted:
            rows = reading.drop(rows, [Reason(reason, pl.col(key).is_in(unwanted), key, on_purpose=True)])
    return rows.drop(marks)


def _kept_column(table: Table, wanted: str) -> str:
    if found := named(table, wanted):
        return found[0]
    hint = suggestion(wanted, table.names) or f" {columns_listed(table)}"
    raise InputError(f"{table.label}: it has no column {quoted(wanted)} for --keep.{hint}")


def _marks_no_trip(header: str, values: list[str]) -> Callable[[str], object]:
    if YES_OR_NO.fullmatch(header):
        return lambda value: YES.fullmatch(plain(value)) and not value.startswith(("0000", "0001", "1970", "9999"))
    if FINISHED_OR_NOT.fullmatch(header):
        return lambda value: NO.fullmatch(plain(value))
    if len(values) > MOST_KINDS:
        return lambda value: False
    patterns = [MOVED_BY_STAFF.search]
    if not OF_A_PERSON.search(header):
        patterns += [CANCELLED.search, OWN_TRIP.fullmatch]
        # Beside nothing but "cancelled", a booking that is "booked" is one that took place.
        if STAGE.search(header) and any(FINISHED.fullmatch(plain(value)) for value in values):
            patterns.append(UNFINISHED.fullmatch)
    return lambda value: any(fits(plain(value)) for fits in patterns)


def _unknown_statuses(header: str, values: list[str]) -> list[str]:
    """Those that are not known to mean a finished trip; if none is, all but the commonest."""
    if not STATUS.search(header) or OF_A_PERSON.search(header) or len(values) > MOST_STATUSES:
        return []
    unknown = [value for value in values if not FINISHED.fullmatch(plain(value))]
    return unknown[1:] if unknown == values else unknown


def _note(
    reading: Reading, rows: pl.DataFrame, key: str, name: str, found: list[str], values: list[str], is_left_out: bool
) -> None:
    if found:
        touched = rows["row"].filter(rows[key].is_in(found))
        others = [value for value in values if value not in found]
        reading.marked.append(Marked(name, found, others, len(touched), touched[0], is_left_out))
