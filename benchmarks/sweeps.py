"""Sweeps, through the command line: starting the workers and writing the report are counted."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.harness import Row

UAVS = """
format = 1
[game]
kind = "sensors"
patrollers = 2
sensors = 0
targets = { generate = "covariant", count = 20, seed = 0 }
edges = { generate = "random", seed = 0 }
[sweep]
"game.sensors" = [0, 2, 4, 6]
replications = 30
"""

TINY = """
format = 1
[game]
kind = "targets"
resources = 1
targets = {{ generate = "covariant", count = 10, seed = 0 }}
[[defenders]]
kind = "equilibrium"
[[attackers]]
kind = "best-response"
[simulation]
rounds = 30
[sweep]
"game.resources" = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]
"game.targets.seed" = {seeds}
"""


def run(scenario, *options):
    """The seconds, the peak megabytes and the rows of one `vedette run`."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sweep.toml").write_text(scenario)
        command = [sys.executable, "-m", "vedette", "run", "sweep.toml", "--out", "out", *options]
        start = time.perf_counter()
        with subprocess.Popen(
            command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        ) as child:
            _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        if status:
            raise RuntimeError(f"vedette run ended with {os.waitstatus_to_exitcode(status)}")
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return seconds, megabytes, Path(folder, "out", "results.csv").read_bytes()


def bench_jobs():
    (one, _, rows), (two, _, same) = run(UAVS), run(UAVS, "--jobs", "2")
    yield Row(
        "a sweep of 120 `sensors` cells, two jobs against one",
        "1.7 times, same rows",
        f"{one / two:.2f} times ({two:.1f} s against {one:.1f} s)" + ", other rows" * (rows != same),
        one / two >= 1.7 and rows == same,
    )


def bench_memory():
    (_, small, _), (seconds, large, _) = (run(TINY.format(seeds=list(range(n)))) for n in (100, 1000))
    yield Row(
        "a sweep's peak memory, 10,000 cells against 1,000",
        "flat (within 5%)",
        f"{large:.0f} MB against {small:.0f} MB; {seconds / 10:.1f} ms a cell",
        large <= 1.05 * small,
    )
