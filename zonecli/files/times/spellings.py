"""The words and shapes that dates and times come in. To read another spelling, add it here."""

# How each month's name begins, without accents, in English, German, French, Spanish, Italian, Portuguese, Dutch and
# the Scandinavian languages.
MONTH_NAMES = (
    ("jan", "ene", "gen"),
    ("feb", "fev"),
    ("mar", "mrz", "mrt", "maa"),
    ("apr", "avr", "abr"),
    ("may", "mai", "maj", "mei", "mag"),
    ("jun", "juin", "giu"),
    ("jul", "juil", "lug"),
    ("aug", "aou", "ago"),
    ("sep", "set"),
    ("oct", "okt", "ott", "out"),
    ("nov",),
    ("dec", "dez", "dic", "des"),
)

# The hours that each half of the day adds to a twelve-hour clock. In lower case, without dots and spaces.
HALVES_OF_DAY = {
    **dict.fromkeys(("am", "a", "vorm", "fm", "\u03c0\u03bc", "上午", "午前", "오전"), 0),
    **dict.fromkeys(("pm", "p", "nachm", "em", "\u03bc\u03bc", "下午", "午後", "오후"), 12),
}
OCLOCK = ("h", "hs", "hrs", "uhr", "uur")  # words after a time that add nothing

# Hours ahead of UTC. Where an abbreviation has several meanings this is the one with summer time, or None if two have.
ZONE_HOURS: dict[str, float | None] = {
    **{"Z": 0, "UT": 0, "UTC": 0, "GMT": 0, "BST": 1, "IST": None, "IDT": 3, "WET": 0, "WEST": 1},
    **{"CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2, "MET": 1, "MEST": 2, "EET": 2, "EEST": 3, "MSK": 3, "TRT": 3},
    **{"NST": -3.5, "NDT": -2.5, "AST": -4, "ADT": -3, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7},
    **{"MDT": -6, "PST": -8, "PDT": -7, "AKST": -9, "AKDT": -8, "HST": -10, "ET": None, "CT": None, "MT": None},
    **{"PT": None, "BRT": -3, "BRST": -2, "ART": -3, "CLT": -4, "CLST": -3, "COT": -5, "PET": -5, "WAT": 1},
    **{"CAT": 2, "SAST": 2, "EAT": 3, "GST": 4, "PKT": 5, "ICT": 7, "WIB": 7, "SGT": 8, "MYT": 8, "HKT": 8},
    **{"PHT": 8, "JST": 9, "KST": 9, "AWST": 8, "ACST": 9.5, "ACDT": 10.5, "AEST": 10, "AEDT": 11, "NZST": 12},
    "NZDT": 13,
}
# The other meanings. The one that suits the time zone which a user names has the last word.
OTHER_ZONE_HOURS = {
    **{"AST": (3,), "ADT": (4,), "BST": (6, 11), "CST": (8, -5, 9.5), "CDT": (-4,), "IST": (5.5, 1, 2), "GST": (-2,)},
    **{"PST": (8, 5), "MST": (8, 6.5), "EST": (10,), "EDT": (11,), "NST": (5.75,), "WAT": (2,), "ART": (3,)},
}
# Abbreviations that stand for winter and summer time alike.
ZONES_ALL_YEAR = {
    "ET": "America/New_York",
    "CT": "America/Chicago",
    "MT": "America/Denver",
    "PT": "America/Los_Angeles",
}

# A time of day, and all that may follow it to the end of the cell: words, then an offset from UTC.
CLOCK = (
    r"(?<before>上午|下午|午前|午後|오전|오후)? ?"
    r"(?<hour>\d{1,2})[:.h](?<minute>[0-5]\d)(?:[:.](?<second>[0-5]\d)(?:[.,:](?<fraction>\d+))?)?"
    r"(?<words>[\p{L}. ]*)(?:(?<sign>[+-])(?<hours>\d{1,2}):?(?<minutes>\d\d)?(?: [A-Z]{3,4})?)?$"
)

# Other shapes, and how each is rewritten as a date followed by a time.
REWRITES = (
    (r" ?[(\[][^)\]]*[)\]]$", ""),  # ...+01:00[Europe/Paris], ...GMT+0100 (Central European Time)
    (r"^((?:19|20)\d{6})[T _]?(\d\d)(\d\d)(\d\d)(Z|[+-][\d:]+)?$", "$1 $2:$3:$4$5"),  # 20260302T070500
    (r"^((?:19|20)\d{6})[T _]?(\d\d)(\d\d)$", "$1 $2:$3"),  # 202603020705
    (r"^(.*\p{L}.*) (\d\d:\d\d.*) (\d{4})$", "$1 $3 $2"),  # Mon Mar 02 07:05:00 CET 2026
    (r"^(\d\d?:\d\d(?::\d\d)?(?: ?[AaPp][Mm])?),? (.*\d.*)$", "$2 $1"),  # 07:05 02/03/2026
    (r"^(\d\d?\p{L}{3}\d{2,4}):", "$1 "),  # 02MAR2026:07:05:00
    (r"^(\d{4}-\d\d-\d\d)-(\d\d[.:])", "$1 $2"),  # 2026-03-02-07.05.00
    (r" (\d\d?) ?([AaPp]\.? ?[Mm]\.?)$", " $1:00 $2"),  # 3/2/2026 7 AM
)
# What may stand between a date and its time, and around a date.
DATE_PADDING = (
    r"(?i)(?:[\s,_-]|(?<=\d)T|\b(?:at|kl\.?|klo|um|à|a las)\s*$)+$|^[^\W\d]{2,10}\.?,? (?=\d+[-/.] ?\d+[-/.])"
)
