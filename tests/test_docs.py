"""Runs the manual's `sh` and `python` blocks, in order within a page. A `bash` block is long or needs a set-up."""

import re
import shlex
import shutil

import pytest

from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda page: page.name
)
def test_the_commands_run(cli, page):
    for folder in ("configs", "instances"):
        shutil.copytree(ROOT / folder, folder)
    names = {}
    for language, block in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            exec(block, names)
            continue
        for line in block.replace("\\\n", " ").splitlines():
            program, *arguments = shlex.split(line, comments=True)
            ran = cli(*arguments)
            assert (program, ran.code) == ("zonecli", 0), f"{line}\n{ran.err}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_named_source_files_exist(page):
    text = page.read_text("utf-8")
    paths = [page.parent / link for link in re.findall(r"\]\((?!https?:|#)([^)#]+)", text)]
    packages = "|".join(folder.name for folder in (ROOT / "zonecli").iterdir() if folder.is_dir())
    paths += [ROOT / "zonecli" / name for name in re.findall(rf"`((?:{packages})/[\w/]+\.py)`", text)]
    assert [str(path) for path in paths if not path.exists()] == []
