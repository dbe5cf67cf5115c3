"""The paper's table of results, by experiment. Prints the tables of the package paper, and redraws their plot."""

import json
import subprocess
from collections import defaultdict
from fractions import Fraction
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from bench.data import ROOT
from bench.report import heading, row

# The theorems' exponents of n, for the size and for the probes.
BOUNDS = {
    "3-spanner": ("3/2", "3/4"),
    "5-spanner": ("4/3", "5/6"),
    "5-spanner, r = 4": ("5/4", "7/8"),
    "O(k²), k = 2": ("3/2", "2/3"),
    "O(k²), k = 3": ("4/3", "2/3"),
}
MEASURES = {"kept": "kept edges", "probes": "most probes"}
Line = dict[str, Any]


def growth(lines: list[Line]) -> None:
    series = defaultdict(list)
    for line in lines:
        series[line["construction"], line["method"]].append(line)
    columns = [column for title in MEASURES.values() for column in (title.capitalize(), "Fitted", "Theorem")]
    heading("Growth from 4,096 to 262,144 vertices", "Construction", "Method", *columns)
    figure = Figure(figsize=(13, 5.6), layout="constrained")
    axes = figure.subplots(len(MEASURES), len(BOUNDS), sharex=True, sharey="row")
    for column, (name, bounds) in enumerate(BOUNDS.items()):
        for method in ("paper", "local"):
            n, cells = np.array([line["n"] for line in series[name, method]]), []
            for plot, (measure, title), bound in zip(axes[:, column], MEASURES.items(), bounds, strict=True):
                worst = np.array([max(line[measure]) for line in series[name, method]])
                slope = np.polyfit(np.log(n), np.log(worst), 1)[0]
                cells += [f"{worst[0]:,.0f} to {worst[-1]:,.0f}", f"{slope:.2f}", bound]
                if method == "paper":
                    theory = worst[0] * (n / n[0]) ** float(Fraction(bound))
                    plot.loglog(n, theory, "--", color="gray", label=f"slope {bound}")
                plot.loglog(n, worst, "o-", label=f"{method}: {slope:.2f}")
                plot.legend(fontsize="small")
                plot.set_ylabel(title if column == 0 else "")
            row([name, f"`{method}`", *cells])
        axes[0, column].set_title(name)
        axes[-1, column].set_xlabel("n")
    figure.savefig(ROOT / "docs" / "img" / "growth.png", dpi=90)


def stretch(lines: list[Line]) -> None:
    ks = sorted({line["k"] for line in lines})
    heading(
        "The O(k²)-spanner on 100,000 vertices",
        "Graph",
        "Method",
        *(f"k = {k} (bound {4 * k * k + 6 * k + 1})" for k in ks),
    )
    cells = defaultdict(list)
    for line in lines:
        report = line["report"]
        cells[line["graph"], line["method"]].append(
            f"{100 * report['kept'] / report['edges']:.0f}%, stretch {report['max_stretch']}"
        )
    for (graph, method), results in sorted(cells.items()):
        row([graph, f"`{method}`", *results])


def main() -> None:
    printed = subprocess.run(["go", "run", "./bench/growth"], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
    measurements = [json.loads(line) for line in printed.splitlines()]
    growth([line for line in measurements if "construction" in line])
    stretch([line for line in measurements if "graph" in line])
