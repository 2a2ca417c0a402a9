"""Draws the docs' pictures of the meridian tables.

Usage: python bench/pictures.py CELLS ROWS FOLDER, for the output of s3q_cells and that of
s3q_bench --benchmark_filter=targets/ with --benchmark_out.
"""

import json
import re
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.collections import PolyCollection

UNIT = 2  # of the peanut's surface: the power of two nearest its largest ring radius


def draw_cells(cells: Path, picture: Path) -> None:
    rows = np.loadtxt(cells)
    outlines = UNIT * rows[:, :-1].reshape(len(rows), -1, 2)
    colours = ["tab:orange" if in_chart else "tab:blue" for in_chart in rows[:, -1]]
    figure, axes = plt.subplots(figsize=(8, 4.3), layout="constrained")
    axes.add_collection(PolyCollection(list(outlines), color=colours, alpha=0.25, linewidth=0.8))
    theta = np.linspace(0, np.pi, 400)
    distance = 2.2 + np.cos(2 * theta)
    axes.plot(distance * np.cos(theta), distance * np.sin(theta), "k", linewidth=1.2)
    axes.set(xlim=(-4.5, 4.5), ylim=(0, 4.5), aspect="equal", xlabel="z", ylabel="ρ")  # noqa: RUF001
    figure.savefig(picture, dpi=90)


def draw_costs(rows: Path, picture: Path) -> None:
    figure, axes = plt.subplots(figsize=(6, 3.4), layout="constrained")
    for label, prefix in (("direct route", "targets"), ("with tables", "tables/targets")):
        rates: dict[int, list[float]] = {}
        for row in json.loads(rows.read_text())["benchmarks"]:
            found = re.match(rf"{prefix}/(\d+)", row["name"])
            if found and row["run_type"] == "iteration":
                rates.setdefault(int(found[1]), []).append(row["targets/s"])
        counts = sorted(rates)
        axes.loglog(counts, [1e6 / np.median(rates[n]) for n in counts], "o-", label=label)
    axes.set(xlabel="targets", ylabel="µs a target")
    axes.grid(which="both", alpha=0.3)
    axes.legend()
    figure.savefig(picture, dpi=90)


if __name__ == "__main__":
    cell_file, row_file, folder = map(Path, sys.argv[1:])
    draw_cells(cell_file, folder / "cells.png")
    draw_costs(row_file, folder / "targets.png")
