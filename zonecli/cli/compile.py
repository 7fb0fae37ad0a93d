"""`zonecli compile`."""

import time

EXAMPLE = "zonecli compile"


def command() -> None:
    """Compile the kernels now, so that no later run has to.

    For an image, or a cluster's workers.
    """
    from zonecli.cli.console import say
    from zonecli.cli.progress import step_progress
    from zonecli.compiling import cache_folder
    from zonecli.methods.one_trip import warm_up
    from zonecli.methods.whole_day import search as whole_day

    began, steps = time.perf_counter(), warm_up.STEPS | {"the whole day": whole_day.warm_up}
    folder = cache_folder()
    for name in step_progress("Compiling", list(steps)):
        steps[name]()
    say(f"The kernels are ready after {time.perf_counter() - began:.1f} s, and kept under {folder}.")
