"""A table's CSV, Markdown and LaTeX forms."""

import shutil
import subprocess
from pathlib import Path

import polars as pl

from tests.experiments.made_up_runs import PLANS, RACE, SWEEP
from tests.support import missing, write
from zonecli.experiments.results.tables import all_tables
from zonecli.files.tables.writer import save_csv
from zonecli.reports.text_table import TextTable, save_tables


def test_users_text_stays_text(tmp_path):
    table = TextTable("t", "50% & more", ["name", "profit"], [["=1+1", "-1,234.50"], ["a|<b>_\\x", "+3.0%"]])
    table.save(tmp_path)
    assert (tmp_path / "t.csv").read_text() == "name,profit\n'=1+1,-1234.50\na|<b>_\\x,+3.0%\n"
    assert r"| a\|\<b\>\_\\x |" in table.markdown()
    assert r"a\textbar{}\textless{}b\textgreater{}\_\textbackslash{}x & +3.0\% \\" in table.latex()
    assert r"\caption{50\% \& more.}\label{tab:my-study-t}" in table.latex("my study")
    save_csv(pl.DataFrame({"name": ["@sum(1)", "-x"], "value": [-1.5, 2]}), tmp_path / "runs.csv")
    assert (tmp_path / "runs.csv").read_text() == "name,value\n'@sum(1),-1.5\n'-x,2.0\n"


def test_no_form_holds_a_control_character_and_only_latex_respells(tmp_path, caplog):
    caplog.set_level("INFO")
    table = TextTable("t", "\x07title", ["na\x1b[2Jme"], [["a\x00b\x9bc\u202ed\re"], ["Αθήνα, Köln"]])
    csv, markdown, latex = (path.read_text("utf-8") for path in save_tables([table], tmp_path, ""))
    for text in (csv, markdown, latex):
        assert "a b c d e" in text
        assert text.replace("\n", "").isprintable()
    assert ("Αθήνα, Köln" in csv, "Αθήνα, Köln" in markdown, "Athina, Köln" in latex) == (True, True, True)
    assert 'spell it "Athina, Köln"' in caplog.text


def test_pdflatex_sets_every_table_within_an_articles_page():
    if not shutil.which("pdflatex"):
        missing("pdflatex")
    letters = "".join(map(chr, range(0x250)))
    names = [letters[start : start + 40] for start in range(0, len(letters), 40)]
    names += ["Москва", "東京", "القاهرة", "Hà Nội", "e\u0301 € — 🚗", "W" * 100, "[x]", "*", ""]
    wide = [["MW" * 20] * 6 + [f"-{column},345.67*" for column in range(30)]]
    tables = [
        TextTable("names", "Þ 東", ["Name", "Σ"], [[name, "1"] for name in names]),
        TextTable("wide", "Wide", [f"a long header_{column}" for column in range(36)], wide * 60, 6),
    ]
    body = [table.latex() for table in tables]
    body += [table.latex(f"grid{k}") for k, runs in enumerate((RACE, PLANS, SWEEP)) for table in all_tables(runs)]
    preamble = r"\documentclass{article}\usepackage{booktabs,longtable}\begin{document}"
    write("tables.tex", "\n".join([preamble, *body, r"\end{document}"]))
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "-draftmode", "tables.tex"], capture_output=True)
    log = Path("tables.log").read_text("latin-1").splitlines()
    assert [line for line in log if line.startswith(("!", r"Overfull \hbox", "Missing character"))] == []
    assert done.returncode == 0
    assert Path("tables.aux").read_text("latin-1").count(r"\newlabel{tab:") == len(body)
    assert all(f"$-${column},345.67" in body[1] for column in range(30))
