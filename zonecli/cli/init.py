"""`zonecli init`."""

from pathlib import Path
from typing import Annotated

import typer

EXAMPLE = "zonecli init my-study && zonecli compare my-study/configs/quick.yaml"


def command(
    folder: Annotated[
        Path, typer.Argument(metavar="[DIR]", help="Default: the present folder.", show_default=False)
    ] = Path(),
) -> None:
    """Copy the shipped configs to DIR/configs, overwriting nothing."""
    from zonecli.cli.console import say
    from zonecli.files.output import write_text

    package = Path(__file__).parents[1]
    # A wheel carries the configs inside the package; in a checkout they lie beside it.
    shipped = package / "configs" if (package / "configs").is_dir() else package.parent / "configs"
    for source in sorted(shipped.glob("*.yaml")):
        target = folder / "configs" / source.name
        if target.exists():
            say(f"Kept {target}, which is already there.")
        else:
            write_text(target, source.read_text(encoding="utf-8"))
            say(f"Wrote {target}.")
    say(f"Next: zonecli compare {folder / 'configs' / 'quick.yaml'}")
