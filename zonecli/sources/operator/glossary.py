"""Headers that `roles.py` does not list, read word by word. To read another word or language, add it here."""

import re
from collections.abc import Sequence

from zonecli.files.tables.columns import Role, header_forms
from zonecli.files.tables.table import Table

# In the order in which they make an English header. Each word is in `plain` form.
WORDS = {
    "start": "start started starts begin beginn beginning anfang origin origen origine inicio inicial init initial "
    "pickup pu checkout unlock departure depart abfahrt abhol abholung ausleih ausleihe von ab from desde salida "
    "retiro recogida debut",
    "end": "end ended ends ende stop finish finished ziel destination destino fin final dropoff do checkin lock "
    "arrival arrivee ankunft ruckgabe rueckgabe bis nach to until return hasta llegada arribo devolucion",
    "vehicle": "vehicle car bike fahrzeug kennzeichen vehiculo coche bici bicicleta matricula",
    "station": "station stationen estacion cicloestacion kiosk dock standort ort location place",
    "id": "id nr no number nummer code codigo numero",
    "name": "name bezeichnung nombre nom",
    "lat": "lat latitude latitud breite breitengrad",
    "lon": "lon lng long longitude longitud lange laenge langengrad laengengrad",
    "duration": "duration dauer duracion duree fahrzeit",
    "date": "date dt datum tag fecha dia",
    "time": "time timestamp ts at zeit uhrzeit zeitpunkt hora heure",
    # These add nothing.
    "": "trip ride rental journey local utc lpep tpep fahrt miet miete buchung viaje recorrido trayecto de del la y "
    "s in min minuten minutos sek sekunden segundos",
}
MEANINGS = {word: meaning for meaning, words in WORDS.items() for word in words.split()}
LONGEST_FIRST = sorted(MEANINGS, key=len, reverse=True)
A_TIME = (
    r"\d:\d\d|\d[-/.]\d\d?[-/.]\d|^\d{10,}|^\d{5}[.,]\d{3}"  # the last two are Unix times and days in a spreadsheet
)


def meanings_of(names: Sequence[str], roles: Sequence[Role], table: Table | None = None) -> dict[str, str]:
    """An English header for each of these that no role knows, if all its words are known.

    A word such as "pickup" may mean a time or a place, which the cells of the `table` tell apart.
    """
    meanings = {}
    for name in names:
        forms = header_forms(name)
        found = _meanings(forms[1])
        if found and not any(role.is_among(set(forms)) for role in roles):
            header = " ".join(meaning for meaning in WORDS if meaning and meaning in found)
            if header in ("start", "end") and table and len(table.sample) and table.share_like(name, A_TIME) <= 0.5:
                header += " station"
            meanings[name] = re.sub("date time$", "time", header)
    return meanings


def _meanings(header: str) -> set[str] | None:
    """Those of the words that the header can be cut into, spaces or not; None if there is no way to."""
    from_place: dict[int, set[str]] = {len(header): set()}
    for place in reversed(range(len(header))):
        for word in LONGEST_FIRST:
            if header.startswith(word, place) and place + len(word) in from_place:
                from_place[place] = {MEANINGS[word], *from_place[place + len(word)]}
                break
    return from_place.get(0)
