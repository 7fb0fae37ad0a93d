"""A finished table of text, and its CSV, Markdown and LaTeX forms. Users' text stays text in each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from zonecli.errors import notices, quoted
from zonecli.files.output import write_text
from zonecli.wording import without_controls


@dataclass(frozen=True)
class TextTable:
    """A table whose cells are ready to print.

    Attributes:
        name: Of its files.
        text_columns: These first ones go to the left; the others are numbers.
        key_columns: These first ones say what a row is about, and are repeated where a page needs the table in
            parts. The default is the text columns.
    """

    name: str
    title: str
    headers: list[str]
    rows: list[list[str]]
    text_columns: int = 1
    note: str = ""
    key_columns: int | None = None

    def save(self, folder: Path, experiment: str = "") -> list[Path]:
        """Write the three forms. The experiment's name goes into the LaTeX label."""
        from zonecli.files.tables.writer import save_cells

        csv, markdown, latex = (folder / f"{self.name}.{suffix}" for suffix in ("csv", "md", "tex"))
        save_cells([list(map(without_controls, row)) for row in (self.headers, *self.rows)], csv)
        write_text(markdown, self.markdown())
        write_text(latex, self.latex(experiment))
        return [csv, markdown, latex]

    def markdown(self) -> str:
        """With its title and note. A notebook shows this."""

        def escaped(text: str) -> str:
            return re.sub(r"([\\`*_\[\]<>|&~$])", r"\\\1", " ".join(without_controls(text).split()))

        rule = ["---" if place < self.text_columns else "--:" for place in range(len(self.headers))]
        cells = [map(escaped, self.headers), rule, *(map(escaped, row) for row in self.rows)]
        body = "\n".join("| " + " | ".join(row) + " |" for row in cells)
        return "\n\n".join(filter(None, [f"**{escaped(self.title)}**", body, escaped(self.note)])) + "\n"

    _repr_markdown_ = markdown

    def latex(self, experiment: str = "") -> str:
        """A longtable that fits an article's page, with the label tab:EXPERIMENT-NAME."""
        from zonecli.reports.latex import longtables

        caption = f"{self.title}. {self.note}".strip()
        label = "-".join(filter(None, [experiment, self.name]))
        keys = self.text_columns if self.key_columns is None else self.key_columns
        return longtables([self.headers, *self.rows], self.text_columns, keys, caption, label)


def save_tables(tables: Sequence[TextTable], folder: Path, experiment: str) -> list[Path]:
    """Write every form of each, with one notice if the LaTeX had to respell some name."""
    from zonecli.reports.latex import typesettable

    cells = dict.fromkeys(without_controls(cell) for table in tables for row in table.rows for cell in row)
    if respelt := next((cell for cell in cells if typesettable(cell) != cell), None):
        notices.info(
            "pdflatex cannot set %s, so the LaTeX tables spell it %s. The other forms keep such names as they are.",
            *(quoted(respelt), quoted(typesettable(respelt))),
        )
    return [path for table in tables for path in table.save(folder, experiment)]
