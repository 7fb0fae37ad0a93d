"""A finished table of text, and its CSV, Markdown and LaTeX forms. Users' text stays text in each."""

import re
from dataclasses import dataclass
from pathlib import Path

from zonecli.files.output import write_text

LATEX_SPECIALS = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "]": "{]}", "*": "{*}"},
}


@dataclass(frozen=True)
class TextTable:
    name: str  # of its files
    title: str
    headers: list[str]
    rows: list[list[str]]
    text_columns: int = 1  # these go to the left; the others are numbers
    note: str = ""

    def save(self, folder: Path) -> list[Path]:
        from zonecli.reports.csv_file import save_cells

        paths = [folder / f"{self.name}.{suffix}" for suffix in ("csv", "md", "tex")]
        save_cells([self.headers, *self.rows], paths[0])
        write_text(paths[1], self.markdown())
        write_text(paths[2], self.latex())
        return paths

    def markdown(self) -> str:
        def escaped(text: str) -> str:
            return re.sub(r"([\\`*_\[\]<>|&~$])", r"\\\1", " ".join(text.split()))

        rule = ["---" if k < self.text_columns else "--:" for k in range(len(self.headers))]
        cells = [map(escaped, self.headers), rule, *(map(escaped, row) for row in self.rows)]
        body = "\n".join("| " + " | ".join(row) + " |" for row in cells)
        return "\n\n".join(filter(None, [f"**{escaped(self.title)}**", body, escaped(self.note)])) + "\n"

    def latex(self) -> str:
        def escaped(text: str) -> str:
            return "".join(LATEX_SPECIALS.get(character, character) for character in " ".join(text.split()))

        def line(cells: list[str]) -> str:
            return " & ".join(map(escaped, cells)) + r" \\"

        alignment = "l" * self.text_columns + "r" * (len(self.headers) - self.text_columns)
        lines = [
            r"% Needs \usepackage{booktabs,longtable}.",
            r"{\scriptsize",
            rf"\begin{{longtable}}{{{alignment}}}",
            rf"\caption{{{escaped(f'{self.title}. {self.note}')}}} \\",
            *(r"\toprule", line(self.headers), r"\midrule", r"\endhead"),
            *map(line, self.rows),
            *(r"\bottomrule", r"\end{longtable}}"),
        ]
        return "\n".join(lines) + "\n"
