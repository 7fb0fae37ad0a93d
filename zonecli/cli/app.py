"""The `zonecli` command. Each command imports what it needs when it runs, so `--help` is instant."""

import gc
import os
import signal
import sys
import threading
import traceback
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, NoReturn

from zonecli.errors import BAD_INPUT, FAILED, INTERRUPTED, InputError, NoPlanError, ZonecliError
from zonecli.version import __version__

if TYPE_CHECKING:
    import typer

RESEND_SECONDS = 0.01  # long enough to have left the callback
_ctrl_c_pressed = False


def build_app(words: Sequence[str] | None = None) -> "typer.Typer":
    """The Typer app. Given a command line, only the commands that it names get their flags, which saves imports."""
    # Even these are imported late, so that `run` is already there to catch a Ctrl-C.
    import typer

    from zonecli.cli.commands import advise, experiments, generate, importing, installation, plans, solve, trial

    in_order_of_help = (
        *(generate.generate, solve.solve, advise.advise, trial.trial, plans.evaluate, plans.report, plans.export),
        *(experiments.compare, experiments.tables, installation.solvers, installation.compile, installation.init),
    )

    def before_any_command(
        version: Annotated[
            bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
        ] = False,
        debug: Annotated[bool, typer.Option("--debug", help="Show tracebacks. Any command takes it.")] = False,
    ) -> None:
        from zonecli.cli.console import show_notices

        show_notices()

    app = typer.Typer(
        help="Choose carsharing zones and drop-off fees together, for the most profit.",
        epilog="\b\nExample:\n  zonecli generate -o city.json\n  zonecli solve city.json --zones 3",
        callback=before_any_command,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    importers = typer.Typer(
        help="Make an instance from a trip log or the study's files.",
        epilog="\b\nExample:\n  zonecli import trips --stations stations.csv --trips trips.csv -o city.json",
        no_args_is_help=True,
    )
    app.add_typer(importers, name="import")
    for group, commands in ((app, in_order_of_help), (importers, (importing.study, importing.trips))):
        for command in commands:
            command.add_to(group, with_flags=words is None or command.function.__name__ in words)
    return app


def __getattr__(name: str) -> "typer.Typer":
    """`app` is the whole app, built when it is asked for."""
    if name != "app":
        raise AttributeError(name)
    return build_app()


def _print_version(asked: bool) -> None:
    if asked:
        print(f"zonecli {__version__}")
        sys.exit()


def run(arguments: list[str]) -> int:
    """Run one command line and return its exit code."""
    try:
        app = build_app(None if "_ZONECLI_COMPLETE" in os.environ else arguments)
        app([argument for argument in arguments if argument != "--debug"], prog_name="zonecli")
    except SystemExit as done:
        return int(done.code or 0)
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        # A library that is interrupted, most often in its import, may raise an error of its own in place of Ctrl-C.
        if _ctrl_c_pressed and not isinstance(error, ZonecliError):
            return INTERRUPTED
        if "--debug" in arguments:
            traceback.print_exc()
        else:
            from zonecli.cli.console import notify

            notify(_message(error), style="red")
        if isinstance(error, NoPlanError) and error.interrupted:
            return INTERRUPTED
        return BAD_INPUT if isinstance(error, InputError) else FAILED
    return 0


def _message(error: Exception) -> str:
    if isinstance(error, ZonecliError):
        return str(error)
    if isinstance(error, MemoryError):
        return "zonecli ran out of memory. Try a smaller instance, or --method search."
    if isinstance(error, OSError):
        return f"{error.filename or 'zonecli'}: {error.strerror or error}."
    return f"zonecli failed unexpectedly ({type(error).__name__}: {error}). --debug shows the traceback."


def _on_ctrl_c(*_: object) -> NoReturn:
    global _ctrl_c_pressed
    _ctrl_c_pressed = True
    raise KeyboardInterrupt


def _on_ignored_error(ignored: "sys.UnraisableHookArgs") -> None:
    """Python prints and drops a Ctrl-C that lands in a finaliser or a library's callback. This sends it again."""
    if issubclass(ignored.exc_type, KeyboardInterrupt):
        # Sent to the process, it also wakes a main thread that is waiting. On Windows that would end the process.
        resend = signal.raise_signal if os.name == "nt" else lambda number: os.kill(os.getpid(), number)
        threading.Timer(RESEND_SECONDS, resend, [signal.SIGINT]).start()
    elif not _ctrl_c_pressed:
        sys.__unraisablehook__(ignored)


def main() -> None:
    """The entry point of the installed command."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # a job in the background ignores it
        signal.signal(signal.SIGINT, _on_ctrl_c)
    sys.unraisablehook = _on_ignored_error
    # Imports make many objects and no garbage; collecting less often takes a tenth off a short run.
    gc.set_threshold(200_000)
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    try:
        code = run(sys.argv[1:])
    except KeyboardInterrupt:  # a second one, while the first was being handled
        code = INTERRUPTED
    try:
        sys.stdout.flush()
        sys.stderr.flush()
    except OSError:
        code = code or FAILED
    except KeyboardInterrupt:
        code = INTERRUPTED
    # Every file is closed by now. A normal exit would wait for a solver that ignored its stop.
    os._exit(code)
