"""The cases that are programs of their own. Run one by itself for its whole table, or for other seeds and sizes."""

import math
import os
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

from harness import Row

LEAST_IN_CENSUS = 0.8


def output_of(program: str) -> str:
    """Each exits with 1 if it misses a target, and otherwise fails only if its results are wrong."""
    path = Path(os.environ["GRIDSPLINE_BENCH_NATIVE"]).with_name(program)
    finished = subprocess.run([path], stdout=subprocess.PIPE, text=True)
    if finished.returncode not in (0, 1):
        raise SystemExit(f"{finished.stdout}{program} failed with the status {finished.returncode}")
    return finished.stdout


def census() -> Iterator[Row]:
    """Everyday tables, drawn at random"""
    *tables, summary = output_of("census").splitlines()
    for form, mean, target in re.findall(r" (\w[\w ]*) ([\d.]+)x \(([\d.]+)\)", summary.partition("means")[2]):
        yield Row(
            f"{form}, geometric mean of {len(tables)}", "plain code", "speed", float(mean), float(target), math.nan
        )
    jobs = [
        Row(
            f"worst: {' '.join(line.split('|')[0].split())}, {form}",
            "plain code",
            "speed",
            float(ratio),
            LEAST_IN_CENSUS,
            float(ns),
        )
        for line in tables
        for form, ns, ratio in re.findall(r"\| (.+?) +(\d+) ns +([\d.]+)x", line)
    ]
    yield min(jobs, key=lambda row: row.figure)


def chores() -> Iterator[Row]:
    """The life of a small spline, for each job"""
    pattern = r"^(.+) / (\w+) +(\d+) +(\d+) ns +([\d.]+)x +target ([\d.]+)x$"
    for job, other, knots, ns, ratio, target in re.findall(pattern, output_of("chores"), re.M):
        yield Row(f"{job} ({knots} knots)", other, "speed", float(ratio), float(target), float(ns))


SECTIONS = [census, chores]
