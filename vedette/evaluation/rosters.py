"""Drawing the days to hand out."""

from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np

from vedette import files
from vedette.arrays import Array
from vedette.errors import InputError, located
from vedette.games.base import Game, Strategy
from vedette.games.checks import whole
from vedette.scenarios.agents import defender_entry, deploy
from vedette.scenarios.scenario import Scenario, load
from vedette.solvers.search import Progress

MOST_DAYS = 1_000_000


@dataclass(frozen=True)
class Roster:
    strategy: Strategy
    days: Array

    def rows(self) -> list[dict[str, Any]]:
        header, rows = self.strategy.game.roster(self.days)
        return [dict(zip(header, row, strict=True)) for row in rows]

    def csv(self) -> str:
        return files.as_csv(*self.strategy.game.roster(self.days))


def sample(
    scenario: str | PathLike[str] | Scenario | Game,
    days: int,
    *,
    defender: str | None = None,
    sampler: str | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
) -> Roster:
    """Draw days from the equilibrium, or from `defender`: an entry's name, a baseline or a saved plan.

    Without a seed it draws from the system's entropy, since a known seed gives away the whole roster.
    """
    if whole(days, "days", 1) > MOST_DAYS:
        raise InputError(f"should be at most {MOST_DAYS:,}, got {days:,}", "days")
    rng = np.random.default_rng(None if seed is None else whole(seed, "seed"))
    loaded = load(scenario)
    entry = defender_entry(loaded, {"kind": "equilibrium"} if defender is None else defender)
    entry = entry if sampler is None else entry.model_copy(update={"sampler": sampler})
    strategy = deploy(loaded, entry, progress).strategy
    roster = Roster(strategy, strategy.draw(days, rng))
    with located(file=loaded.file):
        strategy.game.roster(roster.days)
    return roster
