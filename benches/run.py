"""Prints the benchmark as a table, and draws it. Arguments: a picture's path, then any sections to run alone."""

import math
import re
import sys
from pathlib import Path

import columns
import harness
import peers
import programs
import scaling
import variants
from harness import Row
from matplotlib.figure import Figure

import gridspline


def processor() -> str:
    info = Path("/proc/cpuinfo")
    found = re.findall(r"^(?:model name|cpu family|model)\s*: (.*)", info.read_text() if info.exists() else "", re.M)
    return f"{found[2]} (family {found[0]}, model {found[1]})" if len(found) > 2 else "an unknown processor"


def line(row: Row) -> str:
    relation = "≥" if row.kind == "speed" else "≤"
    words = {"speed": "× as fast as", "cost": "× the cost of", "extra": " ns more than", "size": " bytes a"}[row.kind]
    cells = [
        row.case,
        "" if math.isnan(row.nanoseconds) else f"{row.nanoseconds:.1f}",
        f"{row.figure:.{1 if row.figure > 3 else 2}f}{words} {row.other}",
        f"{relation} {row.target:g}" + ("" if row.is_met else ", **missed**"),
        f"{row.nanoseconds / row.limit[1]:.1f}× {row.limit[0]}" if row.limit else "",
    ]
    return "| " + " | ".join(cells) + " |"


def draw(rows: list[tuple[str, Row]], path: str) -> None:
    """Bars start from 1 on a logarithmic axis, so that a loss is as long as a win by the same factor."""
    figure = Figure(figsize=(11, 1.2 + 0.17 * len(rows)), layout="constrained")
    axes, places, ratios = figure.subplots(), range(len(rows)), [row.figure for _, row in rows]
    colours = ["#0072b2" if ratio >= 1 else "#d55e00" for ratio in ratios]
    bars = axes.barh(places, [ratio - 1 for ratio in ratios], left=1, color=colours)
    axes.bar_label(bars, [f"{ratio:.2g}" for ratio in ratios], padding=3, fontsize=8)
    axes.set(xscale="log", xlim=(0.1, 60))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set_yticks(places, [f"{title}: {row.case} / {row.other}" for title, row in rows], fontsize=8)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set(ylim=(len(rows), -1), xlabel=f"times as fast as the peer, on one thread ({gridspline.simd_level()})")
    figure.savefig(path, dpi=80)


def main(picture: str, chosen: list[str]) -> None:
    sections = peers.SECTIONS + programs.SECTIONS + columns.SECTIONS + variants.SECTIONS + scaling.SECTIONS
    names = [section.__name__ for section in sections]
    if unknown := [name for name in chosen if name not in names]:
        raise SystemExit(f"There is no section {unknown[0]}. The sections are: {' '.join(names)}")
    gridspline.set_num_threads(1)
    print(f"gridspline {gridspline.version()} at the level {gridspline.simd_level()} on {processor()}.")
    bandwidth, rate = 1 / harness.byte_time(), 1 / harness.multiply_add_time()
    near, far = harness.row_load_time(1 << 14), harness.row_load_time(1 << 20)
    print(f"Memory reads at {bandwidth:.0f} GB/s, and a core does {rate:.0f} multiply-adds a ns.")
    print(f"A row of four loads in {near:.2f} ns from 16 kB, and in {far:.2f} ns from 1 MB.\n")
    print("| case | ns | result | target | over its limit |\n| --- | --: | --- | --- | --- |")
    rows = []
    for section in sections:
        if not chosen or section.__name__ in chosen:
            print(f"| **{section.__doc__}** | | | | |")
            for row in section():
                print(line(row), flush=True)
                rows.append((section, row))
    print(f"\n{sum(row.is_met for _, row in rows)} of {len(rows)} targets are met.")
    shown = [s for s in peers.SECTIONS + programs.SECTIONS if s is not peers.other_sizes]
    draw([(str(s.__doc__).split(",")[0], row) for s, row in rows if s in shown and row.kind == "speed"], picture)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
