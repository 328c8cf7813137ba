"""Run the named benchmarks, or the default ones, and print a Markdown table."""

import importlib
import sys

DEFAULT = ("chaotic_2opt", "nets", "ede", "runner")


def main(names: list[str]) -> None:
    print("| what | measured | target | detail |\n|---|---|---|---|")
    for name in names or DEFAULT:
        for row in importlib.import_module(f"benchmarks.{name}").measure():
            print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
