"""What a benchmark is written with. Each `bench_*` function in this folder yields rows."""

import os
import time
from pathlib import Path
from typing import NamedTuple

REAL_CASES = "VEDETTE_REAL_CASES"


class Row(NamedTuple):
    work: str
    target: str
    measured: str
    met: bool | None
    """None where there is no target to meet."""


class MissingDataError(Exception):
    pass


def real_case(name):
    """A scenario over public data, which is not ours to ship. docs/benchmarks.md says how to get it."""
    path = Path(os.environ.get(REAL_CASES, ""), f"{name}.toml")
    if not path.is_file():
        raise MissingDataError(f"set {REAL_CASES} to a folder that holds {name}.toml")
    return path


def timed(work, repeats=1):
    """The least seconds of several runs, and the last result."""
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        best = min(best, time.perf_counter() - start)
    return best, result
