"""Runs the manual's `sh` and `python` blocks, in order within a page. A `bash` block is long or needs a set-up.

A `text` block right after an `sh` block shows what that printed, on either stream. Each of its lines must be a whole
line of the output, in order. Runs of spaces count as one, a line of `...` marks lines that are left out, and `…` within
a line stands for anything, such as a time.
"""

import contextlib
import io
import re
import shlex
import shutil

import pytest

from tests.options_reference import COMMANDS, flags_of
from tests.support import ROOT
from zonecli.cli.app import run

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```(?:\s*^```text\n(.*?)^```)?", re.MULTILINE | re.DOTALL)


def name_of(page):
    return page.relative_to(ROOT).as_posix().removeprefix("docs/")


def printed_by(block):
    """Both streams, mixed as a terminal shows them."""
    with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.redirect_stderr(printed):
        for line in block.replace("\\\n", " ").splitlines():
            program, *arguments = shlex.split(line, comments=True)
            assert (program, run(arguments)) == ("zonecli", 0), f"{line}\n{printed.getvalue()}"
    return printed.getvalue()


def first_line_not_printed(shown, printed):
    to_come = (" ".join(line.split()) for line in printed.splitlines())
    for line in (" ".join(line.split()) for line in shown.splitlines()):
        pattern = re.compile(".*".join(map(re.escape, line.split("…"))))
        if line not in ("", "...") and not any(map(pattern.fullmatch, to_come)):
            return line
    return None


@pytest.mark.parametrize(
    ("shown", "missing"),
    [("a  1.5\n...\n\nc in … s", None), ("a 1", "a 1"), ("b\na 1.5", "a 1.5"), ("b\nb", "b"), ("a 1x5", "a 1x5")],
)
def test_shown_lines_are_matched_whole_and_in_order(shown, missing):
    assert first_line_not_printed(shown, " a 1.5 \nb\nc in 0.3 s") == missing


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=name_of)
def test_the_commands_run_and_print_what_is_shown(page):
    for folder in ("configs", "instances"):
        shutil.copytree(ROOT / folder, folder)
    names, faults = {}, []
    for language, block, shown in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            exec(block, names)
        elif line := first_line_not_printed(shown, printed := printed_by(block)):
            faults.append(f"{block}does not print, at this place,\n{line}\nIt prints:\n{printed}")
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_a_command_that_is_only_shown_has_the_flags_that_it_is_given(page):
    calls = re.findall(rf"zonecli ({'|'.join(COMMANDS)}) ([^`#&|;\n]*)", page.read_text("utf-8").replace("\\\n", " "))
    given = {(words, flag) for words, rest in calls for flag in re.findall(r"(?<!\S)--[\w-]+", rest)}
    assert {(words, flag) for words, flag in given if flag not in {*flags_of(words), "--help", "--debug"}} == set()


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_and_named_source_files_exist(page):
    text = page.read_text("utf-8")
    paths = [page.parent / link for link in re.findall(r"\]\((?!https?:|#)([^)#]+)", text)]
    packages = "|".join(folder.name for folder in (ROOT / "zonecli").iterdir() if folder.is_dir())
    paths += [ROOT / "zonecli" / name for name in re.findall(rf"`((?:{packages})/[\w/]+\.py)`", text)]
    assert [str(path) for path in paths if not path.exists()] == []
