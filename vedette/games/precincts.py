"""Guards protect precincts, and the attacker deletes some to overturn an election.

Yin, Vorobeychik, An and Hazon (2016), "Optimally Protecting Elections".
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vedette.arrays import Array, Bools, Floats, Ints, Lottery, Observations, Rng, frozen, one_hot
from vedette.errors import InputError
from vedette.games.base import AttackerTurn, DefenderTurn, Role, RoundGame, Scene, Shape
from vedette.games.checks import Names, distribution, finite, whole
from vedette.games.leakage import Leakage, LeakageLike, Spying
from vedette.games.picking import Guarding, Picking

MOST_COUNTS = 20_000_000
MOST_VOTES = 10**14
"""Sums of votes stay exact in floating point."""


def check_size(outcomes: int, precincts: int, candidates: int) -> None:
    if outcomes * precincts * candidates > MOST_COUNTS:
        raise InputError(
            f"{outcomes:,} outcome(s) of {precincts:,} precincts and {candidates:,} candidates "
            f"make more than {MOST_COUNTS:,} counts, which is the limit"
        )


class PrecinctsGame(RoundGame):
    """`votes` has a row for each precinct and a column for each candidate, or is a stack of such outcomes.

    The attacker knows the outcome, and the defender only the `probabilities` (equal by default). He wins
    when a rival has at least as many votes left as the true winner. A day is a boolean for each precinct:
    whether it is guarded.
    """

    kind = "precincts"

    def __init__(
        self,
        votes: ArrayLike,
        resources: int,
        attacks: int,
        *,
        probabilities: ArrayLike | None = None,
        precincts: Iterable[str] | None = None,
        candidates: Iterable[str] | None = None,
        leakage: LeakageLike = None,
        verified: bool | None = None,
    ) -> None:
        self.verified = verified
        """For votes that were read from published returns, whether totals bear them out."""
        self.votes: Ints = _counts(votes)
        """By outcome, precinct and candidate."""
        outcomes, count, field = self.votes.shape
        self.names = Names(count if precincts is None else precincts, "precinct")
        self.candidates = Names(field if candidates is None else candidates, "candidate")
        if (len(self.names), len(self.candidates)) != (count, field):
            raise InputError(f"the votes need {count} names of precincts and {field} of candidates")
        shares = 1 / outcomes if probabilities is None else probabilities
        self.probabilities = distribution(shares, "probabilities", outcomes)
        self.resources = min(whole(resources, "resources"), count)
        self.attacks = min(whole(attacks, "attacks"), count)
        self.leakage = Leakage.of(leakage, self.names)
        self.totals: Ints = frozen(self.votes.sum(axis=1), np.int64)
        self.winners: Ints = frozen(self.totals.argmax(axis=1), np.int64)
        for outcome in np.flatnonzero(_tied(self.totals))[:1].tolist():
            first, second = self.candidates.where(self.totals[outcome] == self.totals[outcome].max())[:2]
            raise InputError(
                f"{first!r} and {second!r} tie at the top with {self.totals[outcome].max():,} votes"
                f"{f' in outcome {outcome + 1}' * (outcomes > 1)}, so there is no winner to protect"
            )

    @property
    def extent(self) -> tuple[float, float]:
        return -1.0, 0.0

    @cached_property
    def leads(self) -> Ints:
        """The winner's lead over each rival (last axis), by outcome and precinct."""
        rivals = np.arange(len(self.candidates) - 1)
        rivals = rivals + (rivals >= self.winners[:, None])
        own = np.take_along_axis(self.votes, self.winners[:, None, None], axis=2)
        return frozen(own - np.take_along_axis(self.votes, rivals[:, None], axis=2), np.int64)

    @cached_property
    def margins(self) -> Ints:
        """The winner's overall lead over each rival, by outcome."""
        return frozen(self.leads.sum(axis=1), np.int64)

    def overturned(self, outcomes: Ints, attacked: Ints, guarded: Bools) -> Bools:
        """The rule. Each row of `attacked` lists distinct precincts, padded with -1, to go with `guarded`.

        `guarded` says of each listed precinct whether it has a guard. Leading axes broadcast.
        """
        lost = ((attacked >= 0) & ~guarded)[..., None, :].astype(float)
        erased = (lost @ self.leads[outcomes[..., None], attacked].astype(float))[..., 0, :]
        won: Bools = (erased >= self.margins[outcomes]).any(axis=-1)
        return won

    def summary(self) -> dict[str, Any]:
        uncertain = len(self.votes) > 1
        totals = self.probabilities @ self.totals if uncertain else self.totals[0]
        order = np.argsort(-totals, kind="stable").tolist()
        facts: dict[str, Any] = {
            "precincts": len(self.names),
            "totals": {self.candidates[index]: totals[index].item() for index in order},
        }
        if self.verified is not None:
            facts["verified"] = self.verified
        if uncertain:
            facts["outcomes"] = len(self.votes)
        elif len(order) > 1:
            facts |= {"winner": self.candidates[order[0]], "margin": int(self.margins.min())}
        facts |= {"resources": self.resources, "attacks": self.attacks}
        return facts if self.leakage is None else {**facts, "leakage": self.leakage.summary()}

    def caveats(self) -> list[str]:
        if self.verified is None:
            return []
        if self.verified:
            return ["The returns are verified: the precincts add up to the candidates' stated totals."]
        return [
            "The returns are not verified, since no stated totals confirm them. Give the official ones under "
            "the key 'totals'."
        ]

    def shape(self, role: Role) -> Shape:
        count = len(self.names)
        if role == "defender":
            return Picking.shape(count, self.resources)
        steps, actions, features, *_ = Picking.shape(count, self.attacks)
        features += len(self.votes) * (len(self.votes) > 1)
        if self.leakage is None:
            return Shape(steps, actions, features)
        return Shape(steps + self.leakage.picks, actions, features + Spying.features(count))

    def knowledge(self, observation: Observations) -> tuple[Ints, Bools, Bools]:
        """From the attacker's observations: the outcome, what he watched, and what he saw guarded."""
        count, outcomes = len(self.names), len(self.votes) * (len(self.votes) > 1)
        known = observation[:, count + 1 : count + 1 + outcomes]
        outcome = known.argmax(axis=1) if outcomes else np.zeros(len(observation), np.int64)
        if self.leakage is None:
            nothing = np.zeros((len(observation), count), bool)
            return outcome, nothing, nothing
        return outcome, *Spying.read(observation[:, count + 1 + outcomes :])

    @cached_property
    def lottery(self) -> Lottery:
        return Lottery(self.probabilities)

    def defend(self, size: int, rng: Rng) -> DefenderTurn:
        return Guarding(size, len(self.names), self.resources)

    def attack(self, days: Array, rng: Rng, previous: AttackerTurn | None = None) -> AttackerTurn:
        return _Deleting(self, days, rng)

    def roster(self, days: Array) -> tuple[Sequence[str], Iterator[Sequence[Any]]]:
        rows = (
            (day, f"guard {number}", name)
            for day, guarded in enumerate(days, 1)
            for number, name in enumerate(self.names.where(guarded), 1)
        )
        return ("day", "resource", "location"), rows


class _Deleting(AttackerTurn):
    def __init__(self, game: PrecinctsGame, days: Bools, rng: Rng) -> None:
        super().__init__(len(days))
        self._game, self._days = game, days
        uncertain = len(game.votes) > 1
        self.outcomes = game.lottery.draw(self.size, rng) if uncertain else np.zeros(self.size, np.int64)
        self.spying = None if game.leakage is None else Spying(game.leakage, days, rng)
        self._picking = Picking(self.size, len(game.names), game.attacks)
        self._attacked = np.full((self.size, max(1, game.attacks)), -1)

    def observe(self) -> Observations:
        parts = [self._picking.observe()]
        if len(self._game.votes) > 1:
            parts.append(one_hot(self.outcomes, len(self._game.votes)))
        if self.spying is not None:
            parts.append(self.spying.observe())
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)

    def _legal(self) -> Bools:
        if self.spying is None or self.spying.done:
            return self._picking.legal()
        return np.column_stack([self.spying.legal(), np.zeros(self.size, bool)])

    def _move(self, actions: Ints) -> None:
        if self.spying is None or self.spying.done:
            self._attacked[:, self._picking.step] = np.where(actions < self._days.shape[1], actions, -1)
            self._picking.play(actions)
        else:
            self.spying.pick(actions)

    def payoffs(self) -> tuple[Floats, Floats]:
        guarded = self._days[np.arange(self.size)[:, None], self._attacked]
        won = self._game.overturned(self.outcomes, self._attacked, guarded).astype(float)
        return 0.0 - won, won

    def scene(self, row: int) -> Scene:
        marks = ["guard" if guarded else "" for guarded in self._days[row]]
        return Scene(
            self._game.names, marks, np.flatnonzero(self._picking.picked[row]).tolist(), legend=["guard"]
        )


def _counts(votes: ArrayLike) -> Ints:
    array = finite(votes, "votes")
    if array.ndim not in (2, 3) or not array.size:
        raise InputError(
            f"should be precincts by candidates, or a stack of such, got shape {array.shape}", "votes"
        )
    array = array.reshape(-1, *array.shape[-2:])
    check_size(*array.shape)
    for bad in np.argwhere((array < 0) | (array % 1 != 0))[:1]:
        raise InputError(
            f"should be whole numbers of at least 0, got {array[tuple(bad)]:g}", "votes", row=int(bad[1])
        )
    if array.sum(axis=1).max() > MOST_VOTES:
        raise InputError(f"a candidate has more than {MOST_VOTES:.0e} votes, which is the limit", "votes")
    return frozen(array, np.int64)


def _tied(totals: Ints) -> Bools:
    tied: Bools = (totals == totals.max(axis=-1, keepdims=True)).sum(axis=-1) > 1
    return tied


def random_votes(count: int, candidates: int = 5, most: int = 100, seed: int = 0) -> Ints:
    """The paper's made-up tallies: each uniform from 0 to `most`. A race tied at the top is drawn again."""
    shape = whole(count, "count", 1), whole(candidates, "candidates", 1)
    check_size(1, *shape)
    rng = np.random.default_rng(seed)
    while _tied((votes := rng.integers(whole(most, "most", 1) + 1, size=shape)).sum(axis=0)):
        pass
    return votes


def noisy_votes(votes: ArrayLike, deviation: float, samples: int, seed: int = 0) -> Ints:
    """Outcomes with Gaussian noise on each count, rounded and kept from 0 up. Ties are drawn again.

    Fewer samples from the same seed are the first of these.
    """
    (counts,) = _counts(votes)
    check_size(whole(samples, "samples", 1), *counts.shape)
    if not 0 <= deviation <= MOST_VOTES:
        raise InputError(f"should be from 0 to {MOST_VOTES:.0e}, got {deviation}", "noise")
    rng = np.random.default_rng(seed)
    outcomes = []
    for _ in range(10 * samples + 100):
        drawn = np.rint(rng.normal(counts, deviation)).clip(0).astype(np.int64)
        if not _tied(drawn.sum(axis=0)):
            outcomes.append(drawn)
        if len(outcomes) == samples:
            return np.array(outcomes)
    raise InputError("is so small that the race is nearly always tied at the top", "noise")
