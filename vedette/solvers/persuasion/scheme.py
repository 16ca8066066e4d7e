"""What every signaling scheme for `persuasion` provides, and the receiver's exact best response."""

from typing import NamedTuple

import numpy as np

from vedette.arrays import Floats, Ints
from vedette.games.base import Strategy, Ties, Utilities
from vedette.games.persuasion import PersuasionGame
from vedette.games.scale import span


class SignalUtilities(NamedTuple):
    """All that a receiver responds to. Utilities are weighted by the signal's chance, so they add up."""

    chance: Floats
    """Of each signal."""
    sender: Floats
    """Her utility when each signal (rows) is followed by each action (columns)."""
    receiver: Floats

    @staticmethod
    def of(states: Floats, joint: Floats) -> "SignalUtilities":
        """From the chance of each state (rows) together with each signal (columns)."""
        return SignalUtilities(joint.sum(axis=0), joint.T @ states[:, 0], joint.T @ states[:, 1])

    def utilities(self, actions: Ints) -> Utilities:
        """When he answers each signal with the given action."""
        signals = np.arange(len(actions))
        return Utilities(*(float(side[signals, actions].sum()) for side in (self.sender, self.receiver)))


class Scheme(Strategy):
    game: PersuasionGame
    stakes: SignalUtilities
    exact = True
    """False if `stakes` is only an estimate."""

    def value(self) -> float:
        return self.stakes.utilities(best_response(self)).defender

    def figures(self) -> dict[str, float]:
        stakes = self.stakes
        obeyed = stakes.utilities(np.arange(len(stakes.chance)))
        return {
            "worst_ties_value": stakes.utilities(best_response(self, "worst")).defender,
            "obedient_value": obeyed.defender,
            "gain_from_disobeying": max(0.0, float(stakes.receiver.max(axis=1).sum()) - obeyed.attacker),
            "epsilon": self.game.epsilon,
        }


def best_response(scheme: Scheme, ties: Ties = "best") -> Ints:
    """His action after each signal. Actions within the game's `epsilon` of his best count as tied."""
    chance, sender, receiver = scheme.stakes
    enough = receiver.max(axis=1) - scheme.game.tie - scheme.game.epsilon * chance
    scores = np.where(receiver >= enough[:, None], sender if ties == "best" else -sender, -np.inf)
    obeys = scores.diagonal() == scores.max(axis=1)
    return np.where(obeys, np.arange(len(chance)), scores.argmax(axis=1))


def lead(game: PersuasionGame, margin: float) -> float:
    """By how much obeying must beat every other action, as a share of the receiver's payoff range."""
    # Past the whole range, more slack changes nothing, and would only upset the LP's scaling.
    most = 2 * span(*game.attacker_extent)
    return float(np.clip(margin or -game.epsilon, -most, most)) / game.receiver_range
