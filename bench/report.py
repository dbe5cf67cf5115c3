"""Markdown tables, as the docs have them, and the choice of which to print."""

import sys
from collections.abc import Callable, Iterable


def row(cells: Iterable[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(columns)
    print("|---" * len(columns) + "|", flush=True)


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1000:.0f} ms"


def judged(value: float, met: bool, unit: str) -> str:
    return f"{float(f'{value:.3g}'):,g}{unit}" + ("" if met else " **missed**")


def run_parts(**parts: Callable[[], None]) -> None:
    """Run the parts that the command line names, or else all."""
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(f"the parts are {', '.join(parts)}")
    for name in sys.argv[1:] or parts:
        parts[name]()
