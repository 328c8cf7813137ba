"""Run the named benchmarks, or the default ones, and print a Markdown table."""

import argparse
import importlib

DEFAULT = ("chaotic_2opt", "nets", "ede", "reading", "runner", "sweep", "timed", "tracing")
ON_REQUEST = ("cluster", "search", "rivals", "sources", "bound")
"""These run only when they are named. Some take long, or need further packages."""


def main() -> None:
    """Print the rows of each named benchmark, which is a module with a function `measure`."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "names",
        nargs="*",
        metavar="NAME",
        default=DEFAULT,
        help=f"by default {', '.join(DEFAULT)}; also {', '.join(ON_REQUEST)}",
    )
    names = parser.parse_args().names
    known = DEFAULT + ON_REQUEST
    for name in names:
        if name not in known:
            parser.error(f"there is no benchmark {name!r}; choose from {', '.join(known)}")

    print("| what | measured | target | detail |")
    print("|---|---|---|---|")
    for name in names:
        for row in importlib.import_module(f"benchmarks.{name}").measure():
            print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
