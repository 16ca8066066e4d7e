"""`vedette train` with its defaults, as a whole process. It needs the rl extra."""

import json
import subprocess
import sys
import tempfile
from importlib.util import find_spec

from benchmarks.harness import MissingDataError, Row, timed


def train(*arguments):
    """The seconds, and the figures."""
    if not find_spec("stable_baselines3"):
        raise MissingDataError("install the rl extra")
    command = [sys.executable, "-m", "vedette", "train", *arguments, "--json"]
    with tempfile.TemporaryDirectory() as folder:
        seconds, done = timed(lambda: subprocess.run(command, cwd=folder, check=True, capture_output=True))
    return seconds, json.loads(done.stdout)


def bench_ppo():
    for name in ("border-uav", "airport-leak", "close-election"):
        times, runs = zip(
            *(train(name, "--algo", "ppo", "--seed", str(seed)) for seed in range(3)), strict=True
        )
        scores = [run["score"] for run in runs]
        yield Row(
            f"`vedette train {name} --algo ppo`, `--seed` 0, 1 and 2",
            "scores of 0.95, in 2 minutes each",
            f"{', '.join(f'{score:.3f}' for score in scores)}; the slowest took {max(times):.0f} s",
            min(scores) >= 0.95 and max(times) < 120,
        )
