"""Small sweeps, and running them in another process."""

import csv
import subprocess
import sys
import time
from pathlib import Path

TARGETS = "name,value\ngate,6\ndepot,3\ndock,2\n"
"""Zero-sum. With 0, 1, 2 and 3 guards its value is -6, -2, -1 and 0."""

GAME = 'format = 1\n[game]\nkind = "targets"\nresources = 1\ntargets = "targets.csv"\n'
LINEUP = """
[[defenders]]
kind = "equilibrium"
[[defenders]]
kind = "uniform"
[[attackers]]
kind = "best-response"
[simulation]
rounds = 300
"""

# Dask finds a machine's address by pointing a socket at a public one. Tests stay on the loopback.
_LOOPBACK_ONLY = """
import sys
def guard(event, arguments):
    if event == "socket.connect" and isinstance(arguments[1], tuple) and arguments[1][0] != "127.0.0.1":
        raise OSError("only 127.0.0.1 may be reached")
sys.addaudithook(guard)
"""


def scenario(sweep="", game=GAME, lineup=LINEUP, name="sweep.toml"):
    Path("targets.csv").write_text(TARGETS)
    Path(name).write_text(game + lineup + (f"[sweep]\n{sweep}\n" if sweep else ""), encoding="utf-8")
    return name


def slow_scenario():
    """Forty cells, long enough to be caught midway."""
    lineup = LINEUP.replace("rounds = 300", "rounds = 300\nepisodes = 2")
    return scenario('"game.resources" = [0, 1, 2, 3]\nreplications = 10', lineup=lineup)


def read_csv(path):
    with Path(path).open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def plans(folder):
    """When each plan was written, by name."""
    return {path.name: path.stat().st_mtime_ns for path in Path(folder).glob("plans/*.json")}


def start(module, *arguments, **options):
    """`python -m module`, in a process that can reach no other machine."""
    script = f"{_LOOPBACK_ONLY}\nimport runpy\nrunpy.run_module({module!r}, run_name='__main__')"
    return subprocess.Popen([sys.executable, "-c", script, *map(str, arguments)], **options)


def wait_for(condition, *processes):
    deadline = time.monotonic() + 180
    while not condition():
        assert all(process.poll() is None for process in processes), "a process ended too soon"
        assert time.monotonic() < deadline
        time.sleep(0.005)
