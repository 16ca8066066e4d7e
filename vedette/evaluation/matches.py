"""The main job: deploy each defender, and play each attacker against her."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np

from vedette.evaluation.episodes import Episodes, play, split
from vedette.evaluation.intervals import interval
from vedette.games.base import Game, Utilities
from vedette.scenarios.agents import Deployed, check_entries, deploy, face
from vedette.scenarios.entries import AttackerEntry
from vedette.scenarios.scenario import Scenario, load
from vedette.solvers.search import Progress


@dataclass(frozen=True)
class Pairing:
    """One defender against one attacker. Figures are the defender's utility a round."""

    defender: str
    attacker: str
    mean: float
    ci_low: float
    ci_high: float
    expected: Utilities | None
    episodes: Episodes
    extent: tuple[float, float] | None = None
    """The least and the most that a round of this pairing can pay her."""

    @property
    def exact(self) -> float | None:
        return None if self.expected is None else self.expected.defender

    def describe(self) -> dict[str, Any]:
        lengths = self.episodes.lengths
        return {
            **{
                key: getattr(self, key)
                for key in ("defender", "attacker", "mean", "ci_low", "ci_high", "exact")
            },
            "attacker_mean": float(self.episodes.attacker.sum() / lengths.sum()),
            "attacker_exact": None if self.expected is None else self.expected.attacker,
            "rounds": int(lengths.sum()),
            "episodes": len(lengths),
            **self.episodes.extras,
        }


@dataclass(frozen=True)
class Results:
    scenario: Scenario
    defenders: list[Deployed]
    pairings: list[Pairing]


def match(scenario: Scenario, deployed: Deployed, entry: AttackerEntry) -> Pairing:
    strategy, attacker = face(scenario, deployed, entry)
    simulation = scenario.simulation
    # The seed leaves the defender out, so that defenders are compared on common random numbers.
    seed = np.random.SeedSequence([simulation.seed, zlib.crc32(entry.label.encode())])
    episodes = play(strategy, attacker, split(simulation.rounds, simulation.episodes), seed)
    return paired(deployed.entry.label, entry.label, strategy.game, entry.kind, attacker.exact, episodes)


def paired(
    defender: str, attacker: str, game: Game, kind: str, expected: Utilities | None, episodes: Episodes
) -> Pairing:
    """An attacker whose `kind` is rational never takes a ruinous action, so that widens no interval."""
    extent = (game.scale.in_play if kind in ("best-response", "worst-ties") else None) or game.extent
    mean, low, high = interval(episodes.defender, episodes.lengths, extent)
    return Pairing(defender, attacker, mean, low, high, expected, episodes, extent)


def with_options(
    scenario: str | PathLike[str] | Scenario | Game, rounds: int | None, seed: int | None
) -> Scenario:
    """The scenario, with these in place of its own where they are given."""
    changes = {f"simulation.{key}": v for key, v in {"rounds": rounds, "seed": seed}.items() if v is not None}
    return load(scenario).variant(changes)


def run(
    scenario: str | PathLike[str] | Scenario | Game,
    *,
    rounds: int | None = None,
    seed: int | None = None,
    progress: Callable[[str], Progress | None] = lambda task: None,
) -> Results:
    """Solve a scenario and simulate each of its defenders against each of its attackers.

    It works in memory and ignores the sweep. Use `evaluate` to run the sweep and write files.

    Args:
        scenario: A scenario, the path of its TOML file, a built-in name, or a game.
        rounds: The number of rounds to simulate, in place of the scenario's.
        seed: The seed of the simulation, in place of the scenario's.
        progress: A function that is called with a description of each task. It may return a callback for
            the solver, as `solve` takes.

    Returns:
        The deployed defenders and the result of each pairing.

    Raises:
        InputError: If the scenario or an option is wrong.
    """
    loaded = with_options(scenario, rounds, seed)
    check_entries(loaded)
    defenders = [
        deploy(loaded, entry, progress(f"Solving {name}")) for name, entry in loaded.defenders.items()
    ]
    pairings = []
    for deployed in defenders:
        for entry in loaded.attackers.values():
            progress(f"Playing {deployed.entry.label} against {entry.label}")
            pairings.append(match(loaded, deployed, entry))
    return Results(loaded, defenders, pairings)
