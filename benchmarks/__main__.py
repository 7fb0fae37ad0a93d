"""python -m benchmarks [--tiny] [--release COMMIT] [GROUP | GROUP.NAME ...]

Prints each table, and keeps it in results/bench. With no name it lists them. Each module of this folder that has
`BENCHMARKS` is a group, and each of those functions returns a table.
"""

import argparse
import importlib
import logging
import pkgutil
from pathlib import Path

import benchmarks
from benchmarks import measuring, release
from zonecli.experiments.results.record import this_machine


def every_benchmark():
    """By their names, such as "generated.growth"."""
    groups = [module.name for module in pkgutil.iter_modules(benchmarks.__path__) if module.name != "__main__"]
    return {
        f"{group}.{function.__name__}": function
        for group in groups
        for function in getattr(importlib.import_module(f"benchmarks.{group}"), "BENCHMARKS", ())
    }


def main(words=None):
    """Run those that the command line names."""
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--tiny", action="store_true", help="at a size that only shows that they run")
    parser.add_argument("--release", default=release.LATEST, help="the commit to set the checkout beside")
    arguments, known = parser.parse_args(words), every_benchmark()
    measuring.RUN.tiny, measuring.RUN.release = arguments.tiny, arguments.release
    if not arguments.names:
        print(*(f"{name}: {function.__doc__.splitlines()[0]}" for name, function in known.items()), sep="\n")
        return
    chosen = {asked: [name for name in known if asked in (name, name.partition(".")[0])] for asked in arguments.names}
    if unknown := [asked for asked, names in chosen.items() if not names]:
        parser.error(f"there is no benchmark {unknown[0]}")
    print(this_machine(), flush=True)
    for name in (name for names in chosen.values() for name in names):
        table = known[name]()
        table.save(Path("results/bench"))
        print(table.markdown(), flush=True)


if __name__ == "__main__":
    logging.getLogger("zonecli").setLevel(logging.ERROR)
    main()
