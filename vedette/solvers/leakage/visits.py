"""The reply of an attacker who gets a leak, then visits a target, then stays or flees."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from vedette.arrays import Array, Floats
from vedette.games.base import Ties
from vedette.games.leakage import Leakage, Look
from vedette.games.mixture import Mixture
from vedette.games.visit import VisitGame, VisitStrategy
from vedette.solvers.leakage.response import MOST_LOOKS, OptionUtilities, rational, respond
from vedette.solvers.leakage.sightings import exact_leaks, given_own_status, listed_leaks, sample_days
from vedette.solvers.visit_response import best_response, staying

_FEW_LOOKS = 300
"""How many he compares where his reply cannot be proven the best anyway."""
_FEW_DAYS = 10
"""A leak that a sample shows less often than this would be fitted to noise."""


class Conduct(NamedTuple):
    """What he does after a leak. Both tables may have a first axis, for several leaks."""

    visits: Floats
    """His chance of visiting each target."""
    stays: Floats
    """His chance of attacking at each target after each sight (last axis)."""


Rule: TypeAlias = Callable[[VisitGame, Floats], Conduct]
"""His conduct, from the chance of each leak (first axis) and of each state (last axis) at each target."""


def best_conduct(game: VisitGame, joint: Floats, ties: Ties = "best") -> Conduct:
    """The rule of a rational attacker."""
    chance, tie = joint[:, 0].sum(axis=1), game.payoffs.tie
    _, defender, attacker = game.stakes(joint)
    stays = staying(game, defender, attacker, tie * np.maximum(chance, 0.01)[:, None, None], ties)
    unseen = np.zeros((len(chance), 0), bool)
    visits = OptionUtilities(unseen, chance, (defender * stays).sum(axis=2), (attacker * stays).sum(axis=2))
    return Conduct(rational(tie, ties)(visits), stays.astype(float))


class SpyingReply:
    """He follows `rule` after each leak, and picks the look that serves him best given that.

    Attributes:
        choice: The targets that he picks, if he has any to pick.
        utilities: What both sides expect.
        exact: Whether he knew the true distribution and compared every look.
    """

    def __init__(self, strategy: VisitStrategy, rule: Rule, ties: Ties = "best") -> None:
        game, leaks = strategy.game, exact_leaks(strategy)
        assert game.leakage is not None
        self._game, self._usual, self._rule, self._rare = game, strategy.joint, rule, 0.0
        self._conducts: dict[Look, dict[bytes, Conduct]] = {}
        self.exact = leaks is not None and _comparable(game.leakage)
        if leaks is None:
            days = sample_days(strategy)
            leaks, self._rare = listed_leaks(game, Mixture(days)), _FEW_DAYS / len(days)
        self._leaks = leaks
        looks = MOST_LOOKS if self.exact else _FEW_LOOKS
        response = respond(game.leakage, self._stakes, _only_option, game.payoffs.tie, ties, looks)
        self.choice, self.utilities = response.choice, response.utilities

    def _stakes(self, look: Look) -> OptionUtilities:
        """What a look is worth, as a table with one option: to follow the rule."""
        joint = self._leaks(look).joint
        visits, stays = self._rule(self._game, joint)
        weights = visits[:, :, None] * stays
        defender, attacker = (
            np.full((1, 1), np.vdot(weights, side)) for side in self._game.stakes(joint)[1:]
        )
        return OptionUtilities(np.zeros((1, 0), bool), np.ones(1), defender, attacker)

    def after(self, shown: Array) -> Conduct:
        """His conduct once he has seen this status of each target, with -1 for those that he has not seen."""
        look = tuple(np.flatnonzero(shown >= 0).tolist())
        if look not in self._conducts:
            statuses, joint = self._leaks(look)
            expected = joint[:, 0].sum(axis=1) > self._rare
            rows = zip(statuses, *self._rule(self._game, joint), expected, strict=True)
            self._conducts[look] = {
                seen.tobytes(): Conduct(visits, stays) for seen, visits, stays, usual in rows if usual
            }
        conduct = self._conducts[look].get(shown[list(look)].tobytes())
        if conduct is None:
            visits, stays = self._rule(self._game, given_own_status(self._game, self._usual, shown)[None])
            return Conduct(visits[0], stays[0])
        return conduct


def _only_option(stakes: OptionUtilities) -> Floats:
    return np.ones_like(stakes.attacker)


def _comparable(leakage: Leakage) -> bool:
    chooses = any(case.look is None for case in leakage.cases)
    return not chooses or leakage.choices <= max(MOST_LOOKS, len(leakage.watchable))


def has_exact_value(strategy: VisitStrategy) -> bool:
    leakage = strategy.game.leakage
    return leakage is None or (_comparable(leakage) and exact_leaks(strategy) is not None)


def value(strategy: VisitStrategy, ties: Ties = "best") -> float:
    """What she earns against a best reply. Failing that, what she earns if every leak does its worst."""
    game = strategy.game
    if game.leakage is not None and has_exact_value(strategy):
        return SpyingReply(strategy, partial(best_conduct, ties=ties), ties).utilities.defender
    blind = best_response(strategy, ties).utilities.defender
    if game.leakage is None:
        return blind
    missed = strategy.joint @ game.outcomes[:, :, 0].sum(axis=1) > 0
    worst = np.where(missed, game.payoffs.defender_uncovered, game.payoffs.defender_covered).min(initial=0)
    return blind + game.leakage.chance * (float(worst) - blind)
