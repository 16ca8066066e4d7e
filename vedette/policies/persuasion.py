"""Agents for `persuasion`: the sender is the defender, and the receiver is the attacker."""

from functools import partial
from typing import get_args

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, Observations, draw_rows, one_hot
from vedette.errors import InputError
from vedette.games.base import Ties, Utilities
from vedette.games.persuasion import PersuasionGame
from vedette.policies.attacker import Attacker, logit
from vedette.policies.catalogue import Lineup, Policies, Rationality
from vedette.policies.learners.frequencies import Watcher
from vedette.schema import Probability
from vedette.solvers.persuasion.rules import Rule, by_rule
from vedette.solvers.persuasion.scheme import Scheme, best_response

MOST_WATCHED = 200
"""The most actions for a receiver who counts, since he keeps a number for each signal and action."""


class Receiver(Attacker):
    """`choices` is the chance that he answers each signal (rows) with each action (columns)."""

    def __init__(self, scheme: Scheme, choices: Floats) -> None:
        self.choices = choices
        if scheme.exact:
            _, sender, receiver = scheme.stakes
            self.exact = Utilities(float(np.vdot(sender, choices)), float(np.vdot(receiver, choices)))

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        return draw_rows(self.choices[observation.argmax(axis=1)], self.rng)


def obedient(scheme: Scheme) -> Attacker:
    return Receiver(scheme, np.eye(len(scheme.game.actions)))


def rational(ties: Ties, scheme: Scheme) -> Attacker:
    return Receiver(scheme, np.eye(len(scheme.game.actions))[best_response(scheme, ties)])


def quantal(scheme: Scheme, *, rationality: Rationality) -> Attacker:
    chance, _, receiver = scheme.stakes
    return Receiver(scheme, logit(rationality * receiver / np.where(chance > 0, chance, 1)[:, None]))


class Counting(Watcher):
    """Takes the action that would have paid best after this signal so far. With no better one, he obeys."""

    def __init__(
        self, game: PersuasionGame, *, surveillance: Probability = 1.0, forgetting: Probability = 0.0
    ) -> None:
        if len(game.actions) > MOST_WATCHED:
            raise InputError(f"keeps track of at most {MOST_WATCHED} actions, got {len(game.actions):,}")
        super().__init__(game, surveillance=surveillance, forgetting=forgetting)
        self._count, self._tie = len(game.actions), game.tie

    def prior(self) -> Floats:
        return np.zeros((self._count, self._count))

    def count(self, days: Array) -> Array:
        signals = one_hot(days[:, 0].astype(np.int64), self._count)
        noted: Array = signals[:, :, None] * days[:, None, 1 + self._count :]
        return noted

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        paid = self.frequencies[np.arange(self.size), observation.argmax(axis=1)]
        actions: Ints = (paid + self._tie * observation.astype(float)).argmax(axis=1)
        return actions


def _lineup(game: PersuasionGame) -> Lineup:
    learner = "frequencies" if len(game.actions) <= 30 else "random"
    return Lineup(
        [{"kind": kind} for kind in ("equilibrium", "full-information", "no-information")],
        [{"kind": kind} for kind in ("obedient", "best-response", "worst-ties", learner)],
    )


POLICIES = Policies(
    defenders={rule: partial(by_rule, rule) for rule in get_args(Rule)},
    attackers={
        "best-response": partial(rational, "best"),
        "worst-ties": partial(rational, "worst"),
        "obedient": obedient,
        "random": lambda scheme: quantal(scheme, rationality=0),
        "quantal": quantal,
    },
    learners={"frequencies": Counting},
    lineup=_lineup,
)
