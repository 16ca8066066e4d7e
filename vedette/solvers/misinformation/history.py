"""What the no-regret methods share: both sides' play so far, and the proof of how good its average is."""

import numpy as np

from vedette.arrays import Bools
from vedette.games.misinformation import MisinformationGame, SwitchChances
from vedette.games.mixture import Mixture
from vedette.solvers.misinformation.cover import WorkCounter
from vedette.solvers.misinformation.response import EFFORT, best_attacks, best_defence
from vedette.solvers.misinformation.strategy import MisinformationStrategy
from vedette.solvers.search import Search


class History:
    def __init__(self, game: MisinformationGame, search: Search, iterations: int) -> None:
        self._game, self._search, self._iterations = game, search, iterations
        self._days: list[Bools] = []
        self.shielded = np.zeros(len(game.voters))
        """Summed over the iterations, as are the stakes."""
        self.stakes = SwitchChances(np.zeros(len(game.voters)), np.zeros(len(game.voters)))
        if game.flips:
            search.notes.append(
                f"Under the {game.model} model this method is a heuristic. The bound is proven."
            )

    def record(self, defence: Bools, stakes: SwitchChances) -> None:
        """Add an iteration. `stakes`, a row for each profile, must be what a legal attack can achieve."""
        game, search = self._game, self._search
        self._days.append(defence)
        self.shielded += game.shield.reached(defence)
        for total, part in zip(self.stakes, stakes, strict=True):
            total += np.atleast_2d(part).mean(axis=0)
        done = len(self._days)
        last = done == self._iterations
        # Proofs at 1, 4, 16, ... iterations leave an answer whenever the time runs out.
        if last or (done.bit_count() == 1 and done.bit_length() % 2):
            work_counter, effort = WorkCounter(search), EFFORT * last
            reply = best_attacks(game, self.shielded / done, work_counter, effort)
            search.offer(MisinformationStrategy(game, Mixture(self._days), reply), -reply.ceiling)
            mean = SwitchChances(*(total / done for total in self.stakes))
            search.prove(best_defence(game, mean, work_counter, effort).ceiling)
        search.tick()
