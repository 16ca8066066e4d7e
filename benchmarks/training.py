"""`vedette train` with its defaults, as a whole process. It needs the rl extra."""

import json
import runpy
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

from scipy.stats import ttest_1samp

from benchmarks.harness import MissingDataError, Row, timed
from vedette.scenarios.builtin import built_in

SEEDS = range(3)
CASES = Path(__file__).parents[1] / "tests/cases"
WITHOUT_EXACT_REPLY = ("park", "reserve", "election-day", "rumour-campaign")


def train(*arguments):
    """The seconds, and the figures."""
    if not find_spec("stable_baselines3"):
        raise MissingDataError("install the rl extra")
    command = [sys.executable, "-m", "vedette", "train", *arguments, "--json"]
    with tempfile.TemporaryDirectory() as folder:
        seconds, done = timed(lambda: subprocess.run(command, cwd=folder, check=True, capture_output=True))
    return seconds, json.loads(done.stdout)


def listed(runs, key, digits):
    return ", ".join(f"{run[key]:.{digits}f}" for run in runs)


def on_seeds(*arguments):
    """The slowest time, and each seed's figures."""
    times, runs = zip(*(train(*arguments, "--seed", str(seed)) for seed in SEEDS), strict=True)
    return max(times), runs


def bench_attackers():
    for name in (name for name in built_in() if "/" not in name and name not in WITHOUT_EXACT_REPLY):
        slowest, runs = on_seeds(name)
        if runs[0]["score"] is not None:
            measured = f"{listed(runs, 'score', 3)}; the slowest took {slowest:.0f} s"
            met = min(run["score"] for run in runs) >= 0.95 and slowest < 120
            yield Row(f"`vedette train {name}`", "scores of 0.95, in 2 minutes each", measured, met)


def bench_park_agents():
    for role in ("attacker", "defender"):
        slowest, runs = on_seeds("park", "--role", role)
        leads = ", ".join(f"{r['above_rule_ci_low']:.0f} to {r['above_rule_ci_high']:.0f}" for r in runs)
        yield Row(
            f"`vedette train park --role {role}`",
            "beats the rule, in 5 minutes",
            f"{listed(runs, 'learned', 1)} against {listed(runs, 'rule', 1)}; leads {leads}; {slowest:.0f} s",
            min(run["above_rule_ci_low"] for run in runs) > 0 and slowest < 300,
        )


def bench_park_population():
    slowest, runs = on_seeds("park", "--population", "3")
    savings = [run["above_plan"]["mean"] / -run["plan"]["mean"] for run in runs]
    yield Row(
        "`vedette train park --population 3`",
        "15% less loss than the plan, in 20 minutes",
        f"{', '.join(f'{saving:.0%}' for saving in savings)} less; the slowest took {slowest:.0f} s",
        min(savings) >= 0.15 and slowest < 1200,
    )


def bench_pursuit_population():
    for name, most in (("pursuit-5x5", 0.05), ("pursuit-7x7", 0.1)):
        slowest, runs = on_seeds(str(CASES / f"{name}.toml"), "--population", "12", "--from-scratch")
        yield Row(
            f"`vedette train {name}.toml --population 12 --from-scratch`",
            f"an exact exploitability of {most}, in 10 minutes",
            f"{listed(runs, 'exploitability', 3)}; the slowest took {slowest:.0f} s",
            all(run["exploitability_is_exact"] and run["exploitability"] <= most for run in runs)
            and slowest < 600,
        )


def bench_random_parks():
    example = runpy.run_path(str(Path(__file__).parents[1] / "examples/train_on_random_parks.py"))
    runs = [example["main"](seed, steps=300_000, parks=20, days=45) for seed in SEEDS]
    lows = [ttest_1samp(leads, 0).confidence_interval().low for leads in runs]
    measured = ", ".join(f"{sum(lead > 0 for lead in leads)} of 20" for leads in runs)
    yield Row(
        "a poacher trained on random parks", "beats the rule on 20 unseen ones", measured, min(lows) > 0
    )
