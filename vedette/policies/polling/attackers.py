"""Attackers on an election day. Most pick precincts as one of the theory's attackers does."""

from abc import abstractmethod
from typing import Annotated, cast

import numpy as np
from pydantic import Field

from vedette.arrays import Array, Bools, Floats, Ints, Observations, Rng
from vedette.errors import InputError
from vedette.games.base import Strategy, Utilities
from vedette.games.polling import PollingGame, PollingState, PollingStrategy
from vedette.policies import precincts
from vedette.policies.attacker import Attacker
from vedette.policies.catalogue import Rationality
from vedette.policies.policy import Policy
from vedette.policies.polling.forecast import Forecast
from vedette.policies.polling.timing import Attack, AttackSearch
from vedette.policies.reacting import Reacting
from vedette.policies.rollout import Rollout
from vedette.schema import Probability
from vedette.solvers.precincts import PrecinctsStrategy

_Hour = Annotated[int, Field(ge=0)]
_WATCHED_DAYS = 1_000
_SAMPLED_DAYS, _SAMPLED_CELLS = 4_000, 10**8
_TRIES, _LEAST_TRIES = 4_000, 200


def _guards(strategy: Strategy) -> tuple[PrecinctsStrategy, bool]:
    """How she posts her guards, and whether that is exact. Else it is a sample of her mornings."""
    game, rng = cast(PollingGame, strategy.game), np.random.default_rng(0)
    if isinstance(strategy, PollingStrategy) and isinstance(strategy.plan, PrecinctsStrategy):
        return strategy.plan, True
    if not isinstance(strategy, Reacting):
        return PrecinctsStrategy.of_days(game.theory, strategy.draw(_WATCHED_DAYS, rng)), False
    rollout, days = Rollout(game, {"defender": strategy.policy}, played={"attacker": 0}), []
    rollout.reset(1, rng)
    for _ in range(_WATCHED_DAYS):
        rollout.begin()
        rollout.advance({})
        days.append(cast(PollingState, rollout.state).guarded)
    return PrecinctsStrategy.of_days(game.theory, np.array(days)), False


class _Striker(Attacker):
    """`picker` plays the theory's part of his turn, and `hour` times each strike."""

    def __init__(self, game: PollingGame, picker: Policy, knows: bool = False) -> None:
        self.game, self.picker, self._theory = game, picker, game.theory.shape("attacker")
        self._forecasts: dict[int, Forecast] = {}
        if knows and picker.exact is not None:
            self.extra_figures = {"overturned_in_theory": picker.exact.attacker + 0.0}

    def forecast(self, outcome: int) -> Forecast:
        if outcome not in self._forecasts:
            self._forecasts[outcome] = Forecast(self.game, outcome)
        return self._forecasts[outcome]

    def reset(self, size: int, rng: Rng) -> None:
        super().reset(size, rng)
        self.picker.reset(size, rng)

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        shape, count = self._theory, len(self.game.names)
        seen = observation[:, : shape.features]
        if step < shape.steps:
            return self.pick(seen, mask[:, : shape.actions], step)
        precinct = int(observation[0, shape.features : shape.features + count].argmax())
        return np.array([shape.actions + self.hour(precinct, seen)])

    def pick(self, seen: Observations, mask: Bools, step: int) -> Ints:
        return self.picker.act(seen, mask, step)

    @abstractmethod
    def hour(self, precinct: int, seen: Observations) -> int:
        """When to strike a precinct that he has picked."""


class _AtOneHour(_Striker):
    def __init__(self, game: PollingGame, picker: Policy, knows: bool, hour: int) -> None:
        super().__init__(game, picker, knows)
        if hour >= game.hours:
            raise InputError(f"should be from 0, the opening, to {game.hours - 1}, got {hour}", "hour")
        self._hour = hour
        self.exact = picker.exact if knows and game.equals_theory and not hour else None

    def hour(self, precinct: int, seen: Observations) -> int:
        return self._hour


def best_response(strategy: Strategy, *, hour: _Hour = 0) -> Attacker:
    """The theory's best reply, with every strike at one hour. Under frictions, `BestTimed` may do better."""
    plan, exact = _guards(strategy)
    return _AtOneHour(cast(PollingGame, strategy.game), precincts.BestResponder(plan), exact, hour)


def quantal(strategy: Strategy, *, rationality: Rationality, hour: _Hour = 0) -> Attacker:
    plan, exact = _guards(strategy)
    picker = precincts.Quantal(plan, rationality=rationality)
    return _AtOneHour(cast(PollingGame, strategy.game), picker, exact, hour)


class NoAttack(Attacker):
    """Stays at home, which shows what the queues cost by themselves."""

    def __init__(self, strategy: Strategy) -> None:
        game = cast(PollingGame, strategy.game)
        self._passing = len(game.names)
        if not game.queues_form or game.frictions.patience_minutes is None:
            self.exact = Utilities(0.0, 0.0)

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        return np.where(mask[:, self._passing], self._passing, mask.argmax(axis=1))


class BestTimed(_Striker):
    """Knows her plan and the frictions, and searches for the best precincts and hours. It proves nothing.

    He expects the crews to follow the default rule. With a leak he watches what the theory's best reply does,
    and searches again for each sight. `overturned_in_theory` is the chance of that best reply.
    """

    def __init__(self, strategy: Strategy) -> None:
        game, (plan, exact) = cast(PollingGame, strategy.game), _guards(strategy)
        super().__init__(game, precincts.BestResponder(plan), exact)
        self.guards = plan
        if plan.plain:
            self._days, self._weights = plan.placed(plan.counts.days), plan.counts.probabilities
        else:
            size = min(_SAMPLED_DAYS, max(100, _SAMPLED_CELLS // (8 * len(game.names))))
            self._days, self._weights = plan.draw(size, np.random.default_rng(0)), np.full(size, 1 / size)
        leakage = game.theory.leakage
        self._picks = 0 if leakage is None else leakage.picks
        situations = len(game.ballots) * (1 if leakage is None else 2 * len(leakage.cases))
        self._tries = max(_LEAST_TRIES, _TRIES // situations)
        self._attacks: dict[tuple[int, bytes], Attack] = {}
        self._today: Attack = ()

    def pick(self, seen: Observations, mask: Bools, step: int) -> Ints:
        if step < self._picks:
            return super().pick(seen, mask, step)
        if step == self._picks:
            self._today = self._attack(seen, mask)
        slot = step - self._picks
        return np.array([self._today[slot][0] if slot < len(self._today) else len(self.game.names)])

    def _attack(self, seen: Observations, mask: Bools) -> Attack:
        outcomes, watched, guarded = self.game.theory.knowledge(seen)
        picks = (self.picker.act(seen, mask, step).item() for step in range(self._picks, self._theory.steps))
        theirs = tuple(at for at in picks if at < len(self.game.names))
        outcome = int(outcomes[0])
        if (key := (outcome, np.packbits([watched, guarded]).tobytes())) not in self._attacks:
            fits = (self._days[:, watched[0]] == guarded[0, watched[0]]).all(axis=1)
            # If his sample has no such day, he takes the sight to say nothing of the other precincts.
            fits |= not fits.any()
            days, weights = np.where(watched, guarded, self._days[fits]), self._weights[fits]
            search = AttackSearch(self.forecast(outcome), days, weights / weights.sum(), self._tries)
            self._attacks[key] = search.best(theirs)
        return self._attacks[key]

    def hour(self, precinct: int, seen: Observations) -> int:
        return dict(self._today)[precinct]


class Frequencies(_Striker):
    """The theory's `frequencies`, who strikes each precinct at the hour when a lone outage erases most."""

    def __init__(
        self, game: PollingGame, *, surveillance: Probability = 1.0, forgetting: Probability = 0.0
    ) -> None:
        super().__init__(
            game, precincts.Frequencies(game.theory, surveillance=surveillance, forgetting=forgetting)
        )

    def hour(self, precinct: int, seen: Observations) -> int:
        return self.forecast(int(self.game.theory.knowledge(seen)[0][0])).best_hour(precinct)

    def learn(self, rewards: Floats, days: Array) -> None:
        self.picker.learn(rewards, days)
