"""Agents for `audience`. One attacker plays every receiver, and none uses what another heard."""

from functools import partial
from typing import Any, get_args

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, Observations
from vedette.games.audience import AudienceGame, Channel, Days
from vedette.games.base import Ties, Utilities
from vedette.policies.attacker import Attacker
from vedette.policies.catalogue import Lineup, Policies, Rationality
from vedette.policies.learners.frequencies import Watcher
from vedette.schema import Probability
from vedette.solvers.audience import public
from vedette.solvers.audience.rules import Rule, by_rule
from vedette.solvers.audience.scheme import Scheme, best_response
from vedette.solvers.search import Solution
from vedette.solvers.solve import solve


class Receivers(Attacker):
    """`choices` is each receiver's chance of acting on each row of the scheme's `beliefs`.

    A public signal that the scheme was never seen to send is obeyed.
    """

    def __init__(self, scheme: Scheme, choices: Array) -> None:
        self.choices, self._private = choices.astype(float), scheme.game.channel == "private"
        self._rows = {signal.tobytes(): row for row, signal in enumerate(scheme.beliefs.signals)}
        self.exact = _utilities(scheme, choices) if scheme.exact else None

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        advice = observation[:, 0]
        if self._private:
            chance = self.choices[advice.astype(np.int64), step]
        else:
            if step == 0:
                self._heard = np.array(
                    [self._rows.get(told.tobytes(), -1) for told in observation[:, 2:] > 0]
                )
            chance = np.where(self._heard < 0, advice, self.choices[self._heard, step])
        actions: Ints = (self.rng.random(len(mask)) < chance).astype(np.int64)
        return actions


def _utilities(scheme: Scheme, choices: Array) -> Utilities | None:
    receiver_utility = float((scheme.beliefs.stake * choices).sum())
    if choices.dtype == bool:
        return Utilities(float(scheme.chances @ scheme.earned(choices)), receiver_utility)
    sender_utility, acts = 0.0, scheme.beliefs.follow(choices)
    for objective, rows in scheme.game.by_objective(scheme.outcomes.states):
        if (means := objective.expected(acts[rows])) is None:
            return None
        sender_utility += float(scheme.chances[rows] @ means)
    return Utilities(sender_utility, receiver_utility)


def obedient(scheme: Scheme) -> Attacker:
    return Receivers(scheme, scheme.beliefs.signals)


def rational(ties: Ties, scheme: Scheme) -> Attacker:
    return Receivers(scheme, best_response(scheme, ties))


def quantal(scheme: Scheme, *, rationality: Rationality) -> Attacker:
    chance, stake, _, _ = scheme.beliefs
    return Receivers(scheme, (1 + np.tanh(rationality * stake / np.where(chance > 0, chance, 1) / 2)) / 2)


class Counting(Watcher):
    """Each receiver acts if that would have paid so far after his own advice. At a tie, he obeys."""

    def __init__(
        self, game: AudienceGame, *, surveillance: Probability = 1.0, forgetting: Probability = 0.0
    ) -> None:
        super().__init__(game, surveillance=surveillance, forgetting=forgetting)
        self._ties = game.ties

    def prior(self) -> Floats:
        return np.zeros((2, len(self._ties)))

    def count(self, days: Array) -> Array:
        _, gains, told = Days.of(days)
        return np.stack([gains * ~told, gains * told], axis=1)

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        advice = observation[:, 0].astype(np.int64)
        paid = self.frequencies[np.arange(self.size), advice, step]
        return np.where(np.abs(paid) <= self._ties[step], advice, paid > 0)


def best_on(channel: Channel, game: AudienceGame) -> Solution:
    """The equilibrium on a given channel, which is played on that channel."""
    return solve(game.on(channel))


def _lineup(game: AudienceGame) -> Lineup:
    """Private beside public, wherever the public optimum is within reach."""
    defenders: list[dict[str, Any]] = [{"name": game.channel, "kind": "equilibrium"}]
    if game.gains is not None:
        blocs = public.blocs(game.gains + game.epsilon)[0].shape[1]
        if game.channel == "public" or public.fits(len(game.states), blocs):
            defenders.append({"kind": "private" if game.channel == "public" else "public"})
    return Lineup(
        [*defenders, {"kind": "full-information"}, {"kind": "no-information"}],
        [{"kind": kind} for kind in ("obedient", "best-response", "worst-ties", "frequencies")],
    )


POLICIES = Policies(
    defenders={
        **{channel: partial(best_on, channel) for channel in get_args(Channel)},
        **{rule: partial(by_rule, rule) for rule in get_args(Rule)},
    },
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
