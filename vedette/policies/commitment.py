"""Agents for `commitment`."""

from functools import partial
from typing import Annotated

import numpy as np
from pydantic import Field

from vedette.arrays import Array, Bools, Floats, Ints, Observations, draw_rows
from vedette.errors import InputError
from vedette.games.base import Ties
from vedette.games.commitment import CommitmentGame
from vedette.policies.attacker import Attacker, logit
from vedette.policies.catalogue import Lineup, Policies, Rationality
from vedette.policies.learners.frequencies import Watcher
from vedette.policies.learners.tabular import greatest
from vedette.schema import Probability
from vedette.solvers.commitment.response import Behaviour, best_response, by_channel, utilities
from vedette.solvers.commitment.schemes import silent, uniform
from vedette.solvers.commitment.strategy import CommitmentStrategy
from vedette.solvers.solve import TIME_LIMIT, solve

MOST_COUNTS = 50_000
"""The most frequencies that a watching follower keeps: types times actions times moves."""


def no_signals(
    game: CommitmentGame, *, time_limit: Annotated[float, Field(ge=0)] = TIME_LIMIT
) -> CommitmentStrategy:
    """The best that she can do while her signals tell nothing."""
    plain = CommitmentGame(game.form, game.probabilities, "none", game.private, game.types)
    found = solve(plain, time_limit=time_limit).strategy
    assert isinstance(found, CommitmentStrategy)
    types, moves, _ = plain.split(found.support.days)
    weights = found.support.probabilities * (types == np.arange(len(game.leader_prior))[:, None])
    # A type that never occurs has no days, and may play any mix.
    weights += 1e-300
    return silent(game, weights / weights.sum(axis=1, keepdims=True) @ moves)


class Follower(Attacker):
    """Reports and acts with fixed chances. After a signal that the strategy never sends, he obeys it."""

    def __init__(self, strategy: CommitmentStrategy, behaviour: Behaviour) -> None:
        self.exact = utilities(strategy, behaviour)
        self._game, self._behaviour = strategy.game, behaviour
        self._codes = self._code(*strategy.situations[:3])

    def _code(self, types: Ints, channels: Ints, signals: Ints) -> Ints:
        codes: Ints = (types * self._game.channels + channels) * self._game.action_count + signals
        return codes

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        types, channels, signals = self._game.situation(observation)
        if self._game.signaling == "reported" and step == 0:
            return draw_rows(self._behaviour.channels[types], self.rng)
        codes = self._code(types, channels, signals)
        rows = np.searchsorted(self._codes[:-1], codes)
        return np.where(
            self._codes[rows] == codes, draw_rows(self._behaviour.actions[rows], self.rng), signals
        )


def rational(ties: Ties, strategy: CommitmentStrategy) -> Attacker:
    return Follower(strategy, best_response(strategy, ties))


def obedient(strategy: CommitmentStrategy) -> Attacker:
    """Reports his true type and does as he is told. Without signals, he best responds."""
    game, seen = strategy.game, strategy.situations
    if game.signaling == "none":
        return rational("best", strategy)
    told = (np.arange(game.action_count) == seen.signal[:, None]).astype(float)
    return Follower(strategy, Behaviour(np.eye(game.channels), told))


def quantal(strategy: CommitmentStrategy, *, rationality: Rationality) -> Attacker:
    """Quantal response at both decisions. He picks a report knowing how he will act after it."""
    game, seen = strategy.game, strategy.situations
    scores = rationality * seen.utilities[1] / seen.chance[:, None]
    actions = logit(np.where(game.form.allowed[seen.follower], scores, -np.inf))
    channels = logit(np.where(game.hears, rationality * by_channel(strategy, actions)[1], -np.inf))
    return Follower(strategy, Behaviour(channels, actions))


def _counts(game: CommitmentGame) -> int:
    return len(game.types) * game.action_count * (len(game.form.moves) + 1)


class WatchingFollower(Watcher):
    """Counts how often each signal went with each of her types and moves, and best responds to that."""

    def __init__(
        self, game: CommitmentGame, *, surveillance: Probability = 1.0, forgetting: Probability = 0.0
    ) -> None:
        super().__init__(game, surveillance=surveillance, forgetting=forgetting)
        if _counts(game) > MOST_COUNTS:
            raise InputError(f"he would keep {_counts(game):,} frequencies; the limit is {MOST_COUNTS:,}")
        self._game, features = game, np.eye(len(game.form.moves) + 1)
        payoffs = [game.form.expected(t, features)[1] / scale for t, scale in enumerate(game.follower_ranges)]
        # His payoff by his own type, then by her type and feature, then by his action.
        self._payoffs = np.reshape(payoffs, (len(game.follower_prior), -1, game.action_count))

    def prior(self) -> Floats:
        support = uniform(self._game).support
        total = np.zeros(self.count(support.days[:1]).shape[1:])
        for chance, day in zip(support.probabilities, support.days, strict=True):
            total += chance * self.count(day[None])[0]
        return total

    def count(self, days: Array) -> Array:
        game = self._game
        types, moves, signals = game.split(days)
        choices = 1 if game.signaling == "none" else game.action_count
        counts = np.zeros(
            (len(days), game.channels, choices, len(game.leader_prior), moves.shape[1] + 1), bool
        )
        features = np.column_stack([moves, np.ones(len(days))])
        counts[np.arange(len(days))[:, None], np.arange(game.channels), signals, types[:, None]] = features[
            :, None
        ]
        return counts.reshape(*counts.shape[:3], -1)

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        game = self._game
        types, channels, signals = game.situation(observation)
        barred = np.where(game.form.allowed[types], 0, -np.inf)
        if game.signaling == "reported" and step == 0:
            replies = self.frequencies @ self._payoffs[types, None] + barred[:, None, None]
            scores, usual = replies.max(axis=3).sum(axis=2), types
        else:
            seen = self.frequencies[np.arange(len(mask)), channels, signals]
            scores, usual = (seen[:, None] @ self._payoffs[types])[:, 0], signals
        if game.signaling != "none":
            # With nothing to choose by, as after a signal that is new to him, he is honest and obeys.
            scores[np.arange(len(mask)), usual] += 1e-12
        return greatest(scores, mask[:, : scores.shape[1]], self.rng)


def _lineup(game: CommitmentGame) -> Lineup:
    signals, small = (
        game.signaling != "none",
        int(game.tempting.sum()) <= 100 and _counts(game) <= MOST_COUNTS,
    )
    defenders = ["equilibrium", *["no-signals"] * (signals and small), "uniform"]
    attackers = [*["obedient"] * signals, "best-response", "worst-ties", "random"]
    attackers.append("frequencies" if small else "q-learning")
    return Lineup([{"kind": kind} for kind in defenders], [{"kind": kind} for kind in attackers])


POLICIES = Policies(
    defenders={"uniform": uniform, "no-signals": no_signals},
    attackers={
        "best-response": partial(rational, "best"),
        "worst-ties": partial(rational, "worst"),
        "obedient": obedient,
        "random": lambda strategy: quantal(strategy, rationality=0),
        "quantal": quantal,
    },
    learners={"frequencies": WatchingFollower},
    lineup=_lineup,
)
