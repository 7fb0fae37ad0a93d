"""Tables that plain pdflatex compiles, and that fit the page of the article class.

A longtable runs over several pages, but cannot be scaled to a width. So the width is estimated here. A table that is
too wide gets a smaller font, then has its long texts broken over lines, and at last is set in parts.
"""

import re
import textwrap
import unicodedata
from collections.abc import Sequence

from anyascii import anyascii

from zonecli.wording import without_controls

SPECIALS = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "]": "{]}", "*": "{*}", '"': r"\texttt{\char34}"},
}
# LaTeX's default fonts have the Latin letters up to U+017F, except for these.
LAST_LETTER, LACKING_LETTERS = "\u017f", "ÐðÞþĄąĘęĮįŲųĐđŊŋĦħĸĿŀŉŦŧſªºµ"

# In points, at the class's default size. A digit's width stands for the font's.
TEXT_WIDTH, LEAST_PADDING, USUAL_PADDING = 345, 2.5, 6
DIGIT_WIDTHS = {"small": 4.63, "footnotesize": 4.25, "scriptsize": 3.99, "tiny": 3.41}
# Upper bounds on the width of a character, in digits: in a figure, in lower case, and any other.
FIGURE_WIDTH, LOWER_CASE_WIDTH, WIDEST = 1.0, 1.12, 2.0
# The lengths, in characters, to which texts are broken: first kindly, and last at any cost.
KIND_LENGTHS, LAST_LENGTHS = (200, 40, 30, 24, 20, 16, 14), (12, 10, 8, 6, 4, 2)
A_FIGURE = re.compile(r"[-+\d.,%*/() ]*")
Column = list[list[str]]  # the lines of each cell, the header first


def typesettable(text: str) -> str:
    """The text with each character that pdflatex lacks spelt in ASCII, as "Athina" for the Greek name."""

    def has(letter: str) -> bool:
        return letter.isascii() or (letter.isalpha() and letter <= LAST_LETTER and letter not in LACKING_LETTERS)

    return "".join(letter if has(letter) else anyascii(letter) for letter in unicodedata.normalize("NFC", text))


def longtables(rows: Sequence[Sequence[str]], text_columns: int, key_columns: int, caption: str, label: str) -> str:
    """The first row is the header. If the table needs several parts, each repeats the key columns."""
    cells = [[_plain(cell) for cell in column] for column in zip(*rows, strict=True)]
    font, columns, parts = _layout(cells, key_columns)
    padding = min(_padding(font, [columns[place] for place in places]) for places in parts)
    lines = [r"% Needs \usepackage{booktabs,longtable}.", rf"{{\{font}\setlength{{\tabcolsep}}{{{padding:.1f}pt}}"]
    lines.append(r"\setlength{\LTcapwidth}{\textwidth}")
    for number, places in enumerate(parts):
        if number == 0:
            name = re.sub(r"[^A-Za-z0-9.]+", "-", anyascii(label)).strip("-")
            heading = rf"\caption{{{_escaped(_plain(caption))}}}\label{{tab:{name}}} \\"
        else:
            lines.append(r"\addtocounter{table}{-1}")
            heading = r"\caption[]{Further columns.} \\"
        alignment = "".join("l" if place < text_columns else "r" for place in places)
        lines += _longtable([columns[place] for place in places], alignment, heading)
    return "\n".join([*lines, "}"]) + "\n"


def _longtable(columns: list[Column], alignment: str, heading: str) -> list[str]:
    def line(row: Sequence[list[str]], anchor: str) -> str:
        return " & ".join(_cell(lines, side, anchor) for lines, side in zip(row, alignment, strict=True)) + r" \\"

    header, *body = zip(*columns, strict=True)
    head = [r"\toprule", line(header, "b"), r"\midrule"]
    return [
        rf"\begin{{longtable}}{{@{{}}{alignment}@{{}}}}",
        *(heading, *head, r"\endfirsthead", *head, r"\endhead", r"\bottomrule", r"\endfoot"),
        *(line(row, "t") for row in body),
        r"\end{longtable}",
    ]


def _cell(lines: list[str], side: str, anchor: str) -> str:
    if len(lines) == 1:
        return re.sub(r"^-(?=\d)", "$-$", _escaped(lines[0]))
    stacked = r"\\".join(map(_escaped, lines))
    return rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{stacked}\end{{tabular}}"


def _layout(cells: list[list[str]], key_columns: int) -> tuple[str, list[Column], list[list[int]]]:
    """The font, the columns with their lines broken, and the columns of each part."""
    unbroken = [[[cell] for cell in column] for column in cells]
    if _padding("small", unbroken) == USUAL_PADDING:
        return "small", unbroken, [list(range(len(cells)))]
    in_one_part = [(font, KIND_LENGTHS[0]) for font in ("small", "footnotesize")]
    in_one_part += [("scriptsize", length) for length in KIND_LENGTHS]
    in_several = [(font, length) for font in ("scriptsize", "tiny") for length in KIND_LENGTHS[-2:] + LAST_LENGTHS]
    for attempt, (font, length) in enumerate(in_one_part + in_several):
        columns = [_broken(column, length) for column in cells]
        widths = [DIGIT_WIDTHS[font] * _width(column) + 2 * LEAST_PADDING for column in columns]
        parts, fits = _parts(widths, key_columns)
        if fits and (len(parts) == 1 or attempt >= len(in_one_part)):
            break
    return font, columns, parts


def _padding(font: str, columns: list[Column]) -> float:
    """On each side of a column: as much as the page has room for, up to LaTeX's usual."""
    spare = TEXT_WIDTH - DIGIT_WIDTHS[font] * sum(map(_width, columns))
    return max(LEAST_PADDING, min(USUAL_PADDING, spare / (2 * len(columns))))


def _parts(widths: list[float], key_columns: int) -> tuple[list[list[int]], bool]:
    """As few parts as the widths allow, and whether each fits."""
    room = TEXT_WIDTH + 2 * LEAST_PADDING  # the outer columns have no padding on the outside
    keys = list(range(key_columns))
    parts = [list(keys)]
    for place in range(key_columns, len(widths)):
        if len(parts[-1]) > key_columns and sum(widths[column] for column in [*parts[-1], place]) > room:
            parts.append(list(keys))
        parts[-1].append(place)
    return parts, all(sum(widths[column] for column in part) <= room for part in parts)


def _broken(column: list[str], length: int) -> Column:
    """Texts in lines of at most `length` characters. A figure stays whole, and the header is kept narrow."""
    header, *body = column
    lines = [[cell] if A_FIGURE.fullmatch(cell) else textwrap.wrap(cell, length) for cell in body]
    longest = max((len(line) for cell in lines for line in cell), default=0)
    pieces = re.split(r"(?<=[ ._-])(?=\D)", header)
    header_lines = [""]
    for piece in pieces:
        if header_lines[-1] and len(header_lines[-1] + piece.rstrip()) > longest:
            header_lines.append("")
        header_lines[-1] += piece
    return [[line for text in header_lines for line in textwrap.wrap(text, length)] or [""], *lines]


def _width(column: Column) -> float:
    lines = {line for cell in column for line in cell}
    return max(sum(map(_character_width, line)) for line in lines)


def _character_width(character: str) -> float:
    if A_FIGURE.fullmatch(character) and character not in "+%":
        return FIGURE_WIDTH
    return LOWER_CASE_WIDTH if character.isascii() and character.islower() and character not in "mw" else WIDEST


def _plain(text: str) -> str:
    return " ".join(typesettable(without_controls(text)).split())


def _escaped(text: str) -> str:
    return "".join(SPECIALS.get(character, character) for character in text)
