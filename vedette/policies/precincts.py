"""Agents for `precincts`."""

from math import comb
from typing import Annotated

import numpy as np
from pydantic import Field

from vedette.arrays import Array, Bools, Floats, Ints, Lottery, Observations
from vedette.errors import InputError
from vedette.games.base import Utilities
from vedette.games.leakage import Look
from vedette.games.precincts import PrecinctsGame
from vedette.policies.attacker import Attacker, RandomAttacker, logit
from vedette.policies.catalogue import Lineup, Policies, Rationality
from vedette.policies.learners.frequencies import Watcher
from vedette.policies.learners.tabular import greatest
from vedette.schema import Probability
from vedette.solvers.precincts.attack_table import MOST_SUBSETS, AttackTable, TooManyAttacksError, winning
from vedette.solvers.precincts.response import best_response, cases
from vedette.solvers.precincts.set_double_oracle import as_rows, wins
from vedette.solvers.precincts.strategy import PrecinctsStrategy, uniform
from vedette.solvers.precincts.threats import Threat, Threats
from vedette.solvers.solve import TIME_LIMIT, solve

MOST_WATCHED = 2_000
"""The most attacks whose record `frequencies` keeps."""


def greedy(game: PrecinctsGame) -> PrecinctsStrategy:
    """Every day, the precincts where the winner is furthest ahead of the best rival there."""
    advantage = game.probabilities @ game.leads.min(axis=2, initial=game.votes.max())
    day = np.argsort(np.argsort(-advantage, kind="stable")) < game.resources
    return PrecinctsStrategy.of_days(game, day[None])


def few_samples(
    game: PrecinctsGame,
    *,
    samples: Annotated[int, Field(ge=1)],
    time_limit: Annotated[float, Field(ge=0)] = TIME_LIMIT,
) -> PrecinctsStrategy:
    """The equilibrium of a defender who takes the first `samples` outcomes for all there are."""
    chances = game.probabilities[:samples]
    if not chances.any():
        raise InputError("those outcomes all have probability 0", "samples")
    known = PrecinctsGame(
        game.votes[:samples], game.resources, game.attacks, probabilities=chances / chances.sum()
    )
    strategy = solve(known, time_limit=time_limit).strategy
    assert isinstance(strategy, PrecinctsStrategy)
    return strategy.within(game)


def _picks(game: PrecinctsGame) -> int:
    return 0 if game.leakage is None else game.leakage.picks


def _padded(attacks: list[Look], game: PrecinctsGame) -> Ints:
    """A row for each attack, filled up with the action that passes."""
    width = max(1, game.attacks)
    return np.array([attack + (len(game.names),) * (width - len(attack)) for attack in attacks])


class BestResponder(Attacker):
    _today: Ints

    def __init__(self, strategy: PrecinctsStrategy) -> None:
        self._game = game = strategy.game
        response = best_response(strategy)
        self._plans = response.plans
        self.exact = None if response.value is None else Utilities(response.value, -response.value)
        self._choices = np.zeros((len(game.votes), _picks(game)), np.int64)
        chosen = next((number for number, case in enumerate(cases(game)) if case.look is None), None)
        self._cases: dict[tuple[int, Look], int] = {}
        for outcome in range(len(game.votes)):
            plan = self._plans.get((outcome, -1 if chosen is None else chosen))
            look = () if plan is None else plan.look
            if game.leakage is not None:
                spare = [seen for seen in game.leakage.watchable.tolist() if seen not in look]
                look = tuple(sorted([*look, *spare][: game.leakage.picks]))
                self._choices[outcome] = look
            for number, case in enumerate(cases(game)):
                self._cases[outcome, look if case.look is None else case.look] = number

    def _attack(self, outcome: int, watched: Bools, guarded: Bools) -> Look:
        plan = self._plans.get(
            (outcome, self._cases.get((outcome, tuple(np.flatnonzero(watched).tolist())), 0))
        )
        if plan is None:
            return ()
        return dict(plan.replies).get(tuple(seen for seen in plan.look if guarded[seen]), plan.otherwise)

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        step -= _picks(self._game)
        if step <= 0:
            outcomes, watched, guarded = self._game.knowledge(observation)
            if step < 0:
                return self._choices[:, step][outcomes]
            situations = outcomes
            if self._game.leakage is not None:
                facts = np.hstack(
                    [outcomes[:, None].view(np.uint8), np.packbits(np.hstack([watched, guarded]), axis=1)]
                )
                situations = facts.view(f"V{facts.shape[1]}").ravel()
            _, rows, which = np.unique(situations, return_index=True, return_inverse=True)
            attacks = [self._attack(int(outcomes[row]), watched[row], guarded[row]) for row in rows]
            self._today = _padded(attacks, self._game)[which]
        return self._today[:, step]


def _every_attack(strategy: PrecinctsStrategy) -> list[tuple[Threat, Ints, Floats]]:
    """For each threat, every set of precincts that can ever win, and its chance against the strategy."""
    game, threats = strategy.game, Threats(strategy.game)
    lists = []
    for threat in threats:
        order = np.argsort(-threat.leads.max(axis=1), kind="stable")
        room = MOST_SUBSETS // len(threats)
        lists.append(winning(threat, list(order[:, None]), game.attacks, room, lambda: None))
    if not lists:
        return []
    attack_table = AttackTable(threats, strategy.classes, lists)
    chances = np.split(
        attack_table.success(strategy.counts.days, strategy.counts.probabilities), attack_table.starts[1:-1]
    )
    return list(zip(threats, lists, chances, strict=True))


def random(strategy: PrecinctsStrategy) -> Attacker:
    """He may pass at any step. Given how many precincts he picks, every set is equally likely."""
    count, most = len(strategy.game.names), strategy.game.attacks
    try:
        attacks = _every_attack(strategy)
    except TooManyAttacksError:
        return RandomAttacker()
    if not attacks:
        return RandomAttacker(Utilities(0.0, 0.0))
    sizes, passing = np.eye(1, most + 1).ravel(), 1 / (count + 1 - np.arange(most + 1))
    for _ in range(most):
        sizes = sizes * passing + np.append(0.0, (sizes * (1 - passing))[:-1])
    each = sizes / np.array([float(comb(count, size)) for size in range(most + 1)])
    success = sum(
        threat.chance * float(each[(rows >= 0).sum(axis=1)] @ chances) for threat, rows, chances in attacks
    )
    return RandomAttacker(Utilities(-success, success))


class Quantal(Attacker):
    """Among the sets that could overturn an unguarded election, a chance in proportion to exp(λ success).

    He does not use a leak.
    """

    _today: Ints

    def __init__(self, strategy: PrecinctsStrategy, *, rationality: Rationality) -> None:
        self._game, self._options, success = strategy.game, {}, 0.0
        try:
            attacks = _every_attack(strategy)
        except TooManyAttacksError:
            raise InputError(
                "there are too many winning attacks to weigh them all; use fewer 'attacks'"
            ) from None
        for threat, rows, chances in attacks:
            shares = logit(rationality * chances)
            success += threat.chance * float(shares @ chances)
            self._options[threat.outcome] = rows % (len(self._game.names) + 1), Lottery(shares)
        self.exact = Utilities(-success, success)

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        step -= _picks(self._game)
        if step < 0:
            first: Ints = mask.argmax(axis=1)
            return first
        if step == 0:
            outcomes = self._game.knowledge(observation)[0]
            self._today = _padded([()], self._game).repeat(len(mask), axis=0)
            for outcome, (rows, lottery) in self._options.items():
                holds = outcomes == outcome
                self._today[holds] = rows[lottery.draw(holds.sum(), self.rng)]
        return self._today[:, step]


class Frequencies(Watcher):
    """Makes the attack that would have won on most of the days he has seen.

    With leakage he watches the precincts that his favourite attack needs, and avoids an attack that the
    guards he sees would foil.
    """

    def __init__(
        self, game: PrecinctsGame, *, surveillance: Probability = 1.0, forgetting: Probability = 0.0
    ) -> None:
        super().__init__(game, surveillance=surveillance, forgetting=forgetting)
        self._game, self._threats = game, list(Threats(game))
        lists = [
            _shortlist(threat, game, max(8, MOST_WATCHED // len(self._threats))) for threat in self._threats
        ]
        self._sets = [as_rows(attacks, len(game.names)) for attacks in lists]
        # The last row is to pass, which is all there is to do in an outcome that nothing overturns.
        self._attacks = _padded([*(attack for attacks in lists for attack in attacks), ()], game)
        self._outcomes = np.repeat([*(t.outcome for t in self._threats), -1], [*map(len, lists), 1])

    def prior(self) -> Floats:
        return (self._outcomes >= 0).astype(float)

    def count(self, days: Array) -> Array:
        tables = [wins(threat, days, sets) for threat, sets in zip(self._threats, self._sets, strict=True)]
        return np.hstack([*tables, np.zeros((len(days), 1), bool)])

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        step -= _picks(self._game)
        if step <= 0:
            outcomes, _, guarded = self._game.knowledge(observation)
            options = (self._outcomes == outcomes[:, None]) & (self.count(guarded) if guarded.any() else True)
            options[:, -1] = ~options.any(axis=1)
            self._today = self._attacks[greatest(self.frequencies, options, self.rng)]
        if step < 0:
            wanted = np.zeros(mask.shape)
            np.put_along_axis(wanted, self._today, 1.0, axis=1)
            return greatest(wanted, mask, self.rng)
        return self._today[:, step]


def _shortlist(threat: Threat, game: PrecinctsGame, most: int) -> list[Look]:
    """Every attack that can win if there are few; else those found by drawing in favour of large leads."""
    pool = np.flatnonzero(threat.useful)
    width = min(game.attacks, len(pool))
    try:
        rows = (
            winning(threat, list(pool[:, None]), width, most << width, lambda: None, len(threat.margins) == 1)
            if width < 20
            else None
        )
    except TooManyAttacksError:
        rows = None
    if rows is not None:
        return [tuple(row[row >= 0].tolist()) for row in rows]
    rng, found = np.random.default_rng(0), dict[Look, None]()
    for draw in range(4 * most):
        rival = draw % len(threat.margins)
        leads = threat.leads[pool, rival].clip(0, threat.margins[rival])
        # The first draws have no noise, so each rival's strongest attack is there.
        spread = 0.0 if draw < len(threat.margins) else rng.random() ** 2
        top = np.argpartition(-leads * rng.lognormal(0, spread, len(pool)), width - 1)[:width]
        if leads[top].sum() >= threat.margins[rival] and len(found) < most:
            found[tuple(np.sort(pool[top[leads[top] > 0]]).tolist())] = None
    return list(found)


POLICIES = Policies(
    defenders={"uniform": uniform, "greedy": greedy, "few-samples": few_samples},
    attackers={
        "best-response": BestResponder,
        "worst-ties": BestResponder,
        "random": random,
        "quantal": Quantal,
    },
    learners={"frequencies": Frequencies},
    lineup=lambda game: Lineup(
        defenders=[{"kind": "equilibrium"}, {"kind": "uniform"}, {"kind": "greedy"}],
        attackers=[{"kind": "best-response"}, {"kind": "random"}, {"kind": "frequencies"}],
    ),
)
