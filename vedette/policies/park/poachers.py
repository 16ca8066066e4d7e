"""Poachers who know the strategy."""

from abc import abstractmethod
from collections.abc import Collection
from copy import copy
from typing import Any, Self, cast

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, Observations, Rng
from vedette.games.base import Utilities
from vedette.games.park import ParkStrategy
from vedette.games.park.rules import ALERTED, NOTHING, SIGHTS
from vedette.games.park.world.state import ParkState
from vedette.games.visit import VisitStrategy
from vedette.policies.attacker import Attacker, RandomAttacker
from vedette.policies.catalogue import Rationality, policies
from vedette.policies.park.interpreted import Interpreted
from vedette.policies.policy import Policy
from vedette.policies.seat import Seat
from vedette.policies.visitors import Visitor
from vedette.schema import Number


def _quote(poacher: Attacker, strategy: ParkStrategy, theory: Utilities | None) -> Attacker:
    """Note what the pairing is worth in theory, which is exact in a park without frictions."""
    poacher.exact = theory if strategy.game.frictionless else None
    poacher.extra_figures = {"theory": None if theory is None else theory.defender}
    return poacher


class Planner(Attacker):
    """Picks targets as in the theory's game, which is all that he knows of a park without leakage.

    `stays` is his chance of striking at each target after each sight. `theory` is what both sides expect
    from a trip without frictions, and is `exact` in a park that has none.
    """

    def __init__(self, strategy: ParkStrategy, stays: Floats, theory: Utilities | None) -> None:
        self.strategy, self.stays, self.theory = strategy, stays, theory
        _quote(self, strategy, theory)
        self._days: Array | None = None
        self._nerve = 0.0

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """He learns nothing, so each poacher's copy can share the strategy."""
        return copy(self)

    def act_in_seat(self, seat: Seat) -> Ints:
        """His choices do not depend on the park, so a block of days' worth is made at once."""
        state = cast(ParkState, seat.state)
        world, poacher = state.world, state.poachers[seat.name]
        if poacher.sight is not None:
            return np.array([len(self.stays) + (self._nerve >= self.stays[poacher.target, poacher.sight])])
        if self._days is not world.theory_days:
            self._days = days = world.theory_days
            self._targets: list[int] = self.intend(days, self.rng).tolist()
            self._nerves: list[float] = self.rng.random(len(days)).tolist()
        self._nerve = self._nerves[world.row]
        return np.array([self.avoiding(self._targets[world.row], poacher.shunned)])

    @abstractmethod
    def intend(self, days: Array, rng: Rng) -> Ints:
        """His target on each of these days of the theory's game."""

    def avoiding(self, target: int, shunned: Collection[int]) -> int:
        """Where he goes instead, given the cells where he remembers being caught."""
        return target

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        """As a player of `Park-v0`, he aims at days that he imagines."""
        count, cells = len(self.stays), len(self.strategy.game.names)
        targets, sights, shunned, _ = np.split(observation, np.cumsum([count, len(SIGHTS), cells]), axis=1)
        if step == 0:
            wanted = self.intend(self.strategy.deal(len(mask), self.rng)[1], self.rng).tolist()
            rows = zip(wanted, shunned, strict=True)
            return np.array([self.avoiding(target, np.flatnonzero(row).tolist()) for target, row in rows])
        chance = self.stays[targets.argmax(axis=1), sights.argmax(axis=1)]
        actions: Ints = count + (self.rng.random(len(mask)) >= chance)
        return actions


def _worth(strategy: ParkStrategy, stays: Floats) -> tuple[Floats, Floats]:
    """What both sides expect from a trip to each target, without frictions or leaks."""
    plan: Any = strategy.plan
    theory = strategy.game.theory
    if isinstance(plan, VisitStrategy):
        _, defender_payoffs, attacker_payoffs = plan.game.stakes(plan.joint)
        return (defender_payoffs * stays[:, : ALERTED + 1]).sum(axis=1), (
            attacker_payoffs * stays[:, : ALERTED + 1]
        ).sum(axis=1)
    return theory.payoffs.expected(plan.coverage[theory.rows])


class Wanderer(Planner):
    """Every legal action equally often."""

    def __init__(self, strategy: ParkStrategy) -> None:
        stays = np.full(
            (len(strategy.game.theory.cells), len(SIGHTS)), 0.5 if strategy.game.theory.may_flee else 1
        )
        stays[:, NOTHING] = 1
        defender_payoffs, attacker_payoffs = _worth(strategy, stays)
        super().__init__(
            strategy, stays, Utilities(float(defender_payoffs.mean()), float(attacker_payoffs.mean()))
        )

    def intend(self, days: Array, rng: Rng) -> Ints:
        return rng.integers(len(self.stays), size=len(days))


class Theorist(Planner):
    """An attacker of the theory's game. He flees from rangers, and swaps a shunned cell for the next best."""

    def __init__(self, strategy: ParkStrategy, attacker: Policy) -> None:
        stays = np.zeros((len(strategy.game.theory.cells), len(SIGHTS)))
        stays[:, : ALERTED + 1] = attacker.stays if isinstance(attacker, Visitor) else 1
        super().__init__(strategy, stays, attacker.exact)
        self._attacker = attacker
        self._ranking: list[int] = np.argsort(-_worth(strategy, stays)[1], kind="stable").tolist()

    def intend(self, days: Array, rng: Rng) -> Ints:
        self._attacker.reset(len(days), rng)
        return self.strategy.game.theory.aim(self._attacker.act, days, rng)

    def avoiding(self, target: int, shunned: Collection[int]) -> int:
        cells = self.strategy.game.theory.cells
        if cells[target] not in shunned:
            return target
        return next((other for other in self._ranking if cells[other] not in shunned), target)


def theorist(kind: str, strategy: ParkStrategy, /, **keys: float) -> Attacker:
    game, attacker = strategy.game, policies(strategy.plan.game).attackers[kind](strategy.plan, **keys)
    if game.theory.leakage is None:
        return Theorist(strategy, attacker)
    worth = _worth(strategy, np.ones((len(game.theory.cells), len(SIGHTS))))[1]
    return _quote(Interpreted(game, attacker, worth), strategy, attacker.exact)


def wanderer(strategy: ParkStrategy) -> Attacker:
    if strategy.game.theory.leakage is None:
        return Wanderer(strategy)
    in_theory = policies(strategy.plan.game).attackers["random"](strategy.plan)
    return _quote(RandomAttacker(), strategy, in_theory.exact)


def rational(kind: str, strategy: ParkStrategy) -> Attacker:
    return theorist(kind, strategy)


def quantal(strategy: ParkStrategy, *, rationality: Rationality) -> Attacker:
    return theorist("quantal", strategy, rationality=rationality)


def suqr(strategy: ParkStrategy, *, coverage: Number, reward: Number, penalty: Number) -> Attacker:
    return theorist("suqr", strategy, coverage=coverage, reward=reward, penalty=penalty)
