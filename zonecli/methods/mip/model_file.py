"""`--write-model`: a model as a file that any solver reads the same way, and that says what it is."""

import shutil
import tempfile
import textwrap
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

from zonecli.errors import notices
from zonecli.files.output import atomic_file, explained
from zonecli.methods.mip.program import Program

COMMENT_WIDTH = 76  # some readers of MPS take 80 columns and no more


def write_model(program: Program, what: str, is_final: bool = True) -> None:
    """Write the model if the settings ask for it. `what` heads the file: what it is, and what its optimum means.

    A file that is not final is there in case the run is stopped, and gets no notice.
    """
    job = program.job
    path = job.settings.write_model
    if not path:
        return
    is_mps = path.lower().endswith(".mps")
    sentences = [what]
    if is_mps:
        sentences.append("MPS has no way to maximise that every solver heeds, so it minimises minus the profit.")
    if job.money_scale != 1:
        sentences.append(f"The objective is in the instance's money; the rows count that times {job.money_scale:g}.")
    description = " ".join(sentences)
    comment = "* " if is_mps else "\\ "
    with explained(path), tempfile.TemporaryDirectory(prefix="zonecli-") as folder:
        draft = Path(folder, "model.mps" if is_mps else "model.lp")
        (_write_mps if is_mps else _write_lp)(program.model, draft)
        with draft.open("rb") as source, atomic_file(path) as target:
            target.writelines(f"{comment}{line}\n".encode() for line in textwrap.wrap(description, COMMENT_WIDTH))
            shutil.copyfileobj(source, target)
    if is_final:
        notices.info("%s: %s", path, description)


def _write_lp(model: Any, path: Path) -> None:
    model.write(str(path), io_options={"symbolic_solver_labels": True})


def _write_mps(model: Any, path: Path) -> None:
    """CBC ignores the line that says to maximise, and would report the worst plan as optimal."""
    model.profit.deactivate()
    model.minus_profit = pyo.Objective(expr=-model.profit.expr)
    try:
        model.write(str(path), io_options={"symbolic_solver_labels": True, "skip_objective_sense": True})
    finally:
        model.del_component(model.minus_profit)
        model.profit.activate()
