"""An attacker of the theory's game as a poacher: the park's observations are put into that game's terms."""

import numpy as np

from vedette.arrays import Bools, Floats, Ints, Observations, Rng
from vedette.games.park import ParkGame
from vedette.games.park.rules import SPOTTED
from vedette.policies.attacker import Attacker
from vedette.policies.policy import Policy
from vedette.policies.strikers import Striker


def unshunned(game: ParkGame, observation: Observations, mask: Bools) -> Bools:
    """The mask of a poacher's targets without the cells that he shuns, unless that leaves him none."""
    left = mask.copy()
    left[:, : len(game.theory.cells)] &= ~game.shunned(observation)
    return np.where(left.any(axis=1, keepdims=True), left, mask)


class Interpreted(Attacker):
    """He flees from rangers, and swaps a shunned cell for the target of greatest `worth` that is left."""

    def __init__(self, game: ParkGame, attacker: Policy, worth: Floats) -> None:
        self.game, self.attacker, self._worth = game, attacker, worth

    def reset(self, size: int, rng: Rng) -> None:
        super().reset(size, rng)
        self.attacker.reset(size, rng)

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        count, picks = len(self._worth), self.game.theory.picks
        if step == picks:
            mask = unshunned(self.game, observation, mask)
        if isinstance(self.attacker, Striker):
            actions = self._on_routes(self.attacker, observation, mask, step)
        else:
            actions = self._among_sensors(observation, mask, step)
        if step < picks:
            return actions
        if step > picks:
            return np.where((observation[:, count + SPOTTED] > 0) & mask[:, count + 1], count + 1, actions)
        next_best = np.where(mask[:, :count], self._worth, -np.inf).argmax(axis=1)
        return np.where(mask[np.arange(len(mask)), actions], actions, next_best)

    def _on_routes(self, striker: Striker, observation: Observations, mask: Bools, step: int) -> Ints:
        count, theory = len(self._worth), self.game.theory
        if step < theory.picks:
            return count + 2 + striker.pick(mask[:, count + 2 :], step)
        if step > theory.picks:
            return np.full(len(mask), count)
        watched, covered = self.game.leaked(observation).swapaxes(0, 1)
        return theory.rows.searchsorted(striker.aim(np.arange(len(mask)), watched, covered))

    def _among_sensors(self, observation: Observations, mask: Bools, step: int) -> Ints:
        count, theory, size = len(self._worth), self.game.theory, len(mask)
        if theory.leakage is None:
            return self.attacker.act(observation[:, : count + SPOTTED], mask, step)
        leak = np.zeros((size, theory.leak_rows, count), np.float32)
        leak[:, :, theory.watchable] = self.game.leaked(observation)
        target, sight, picking = (
            observation[:, :count],
            observation[:, count : count + SPOTTED],
            observation[:, -1:],
        )
        seen, legal = (
            np.hstack([target, leak.reshape(size, -1), sight, 1 - picking]),
            mask[:, : count + 2].copy(),
        )
        if step >= theory.picks:
            return self.attacker.act(seen, legal, step)
        legal[:, theory.watchable] = mask[:, count + 2 :]
        return count + 2 + theory.watchable.searchsorted(self.attacker.act(seen, legal, step))
