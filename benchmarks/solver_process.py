"""Solves what each line of its input asks for. It runs under the checkout and under a release alike."""

import functools
import json
import sys
import time

import zonecli


def main():
    """Answer each line of file, zones and options with a line of JSON."""
    load = functools.cache(zonecli.load_instance)
    zonecli.solve(zonecli.generate(stations=5), 2, method="exact")  # loads or compiles the kernels
    for line in sys.stdin:
        file, zones, options = json.loads(line)
        instance, began = load(file), time.process_time()
        solution = zonecli.solve(instance, zones, **options)
        facts = {name: getattr(solution, name) for name in ("objective", "status", "method")}
        print(
            json.dumps(facts | {"seconds": time.process_time() - began, "priced": solution.statistics.priced or 0}),
            flush=True,
        )


if __name__ == "__main__":
    main()
