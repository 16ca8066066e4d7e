"""The standard learners, as poachers."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from vedette.arrays import Array, Bools, Floats, Ints, Observations, Rng
from vedette.games.park import ParkGame
from vedette.games.park.rules import SIGHTS
from vedette.policies.attacker import Attacker
from vedette.policies.catalogue import policies
from vedette.policies.park.interpreted import Interpreted, unshunned
from vedette.schema import Probability


class Timeless(Attacker):
    """A tabular learner who goes by his target, his sight and the leak, and keeps out of shunned cells.

    The date, the animals and his memories are left out, or he would seldom meet a situation twice.
    """

    def __init__(self, game: ParkGame, learner: Attacker) -> None:
        self._game, self._learner = game, learner
        self._ignored = slice(len(game.theory.cells) + len(SIGHTS), game.shape_without_leak.features)

    def reset(self, size: int, rng: Rng) -> None:
        super().reset(size, rng)
        self._learner.reset(size, rng)

    def restart_episodes(self, rows: Bools) -> None:
        self._learner.restart_episodes(rows)

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        situation = observation.copy()
        situation[:, self._ignored] = 0
        if step == self._game.theory.picks:
            mask = unshunned(self._game, observation, mask)
        return self._learner.act(situation, mask, step)

    def learn(self, rewards: Floats, days: Array) -> None:
        self._learner.learn(rewards, days)


def timeless(learner: Callable[..., Attacker]) -> Callable[..., Attacker]:
    """The maker of that learner for a park, with the same keys."""

    @wraps(learner, updated=())
    def make(game: ParkGame, **keys: Any) -> Attacker:
        return Timeless(game, learner(game, **keys))

    return make


class Frequencies(Interpreted):
    """The theory's `frequencies`. With chance `surveillance`, he watches a day's patrols on each trip."""

    def __init__(
        self, game: ParkGame, *, surveillance: Probability = 1.0, forgetting: Probability = 0.0
    ) -> None:
        maker = policies(game.theory.game).learners["frequencies"]
        watcher = maker(game.theory.game, surveillance=surveillance, forgetting=forgetting)
        super().__init__(game, watcher, game.theory.payoffs.attacker_uncovered)

    def learn(self, rewards: Floats, days: Array) -> None:
        """In a theory without steps he comes at any hour, so he notes the rangers' cells at one of them."""
        self.attacker.learn(rewards, self.game.theory.days(days, int(self.rng.integers(self.game.steps))))
