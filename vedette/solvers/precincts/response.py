"""The attacker's best reply in `precincts`: what to watch, and what to delete after each sight."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations
from math import comb
from typing import NamedTuple

import numpy as np

from vedette.arrays import Bools, Floats, Ints
from vedette.games.leakage import Case, Look
from vedette.games.precincts import PrecinctsGame
from vedette.solvers.leakage.joint import fitting_sample, group
from vedette.solvers.precincts.attack_table import AttackTable, TooManyAttacksError
from vedette.solvers.precincts.set_double_oracle import as_set, best_attack, good_attacks, wins
from vedette.solvers.precincts.strategy import PrecinctsStrategy
from vedette.solvers.precincts.threats import Threats, unguarded_attack
from vedette.solvers.search import Clock, OutOfTimeError, Search

MOST_LOOKS = 2_000
MOST_SIGHTS = 4_096
_PROOF_SECONDS = 5.0


class Plan(NamedTuple):
    """What he does in one outcome and one case of leakage."""

    look: Look
    replies: tuple[tuple[Look, Look], ...]
    """The watched precincts that he sees guarded, and those that he then attacks."""
    otherwise: Look
    """His attack after any other sight."""


@dataclass(frozen=True)
class Response:
    plans: dict[tuple[int, int], Plan]
    """By outcome and case. An outcome that nothing overturns has none."""
    value: float | None
    """What the defender expects against these plans, if that is known exactly."""
    floor: float
    """A proven lower bound on what she expects against any reply. It is `value` when this one is best."""


def cases(game: PrecinctsGame) -> tuple[Case, ...]:
    return (Case(1.0, ()),) if game.leakage is None else game.leakage.cases


class Responder:
    """Finds best replies, and keeps its last list of attacks for strategies with the same classes."""

    def __init__(self, threats: Threats, tick: Callable[[], None] = lambda: None) -> None:
        self._threats, self._tick = threats, tick
        self._attack_table: AttackTable | None = None

    def _attack_table_for(self, classes: Ints) -> AttackTable:
        if self._attack_table is None or not np.array_equal(self._attack_table.classes, classes):
            self._attack_table = AttackTable(self._threats, classes, tick=self._tick)
        return self._attack_table

    def _after(self, strategy: PrecinctsStrategy, look: Look) -> tuple[Floats, list[Plan]]:
        """For each threat, his best chance with this look, and the plan that gets it."""
        self._tick()
        shared = sum(
            strategy.classes[seen] >= 0 and strategy.sizes[strategy.classes[seen]] > 1 for seen in look
        )
        if 2 ** int(shared) > MOST_SIGHTS:
            raise TooManyAttacksError
        strategy = strategy.isolating(look)
        attack_table, counts, weights = (
            self._attack_table_for(strategy.classes),
            strategy.counts.days,
            strategy.counts.probabilities,
        )
        sights, which = group(np.pad(counts, ((0, 0), (0, 1)))[:, strategy.classes[list(look)]] > 0)
        worth, overall, replies = np.zeros(len(self._threats)), np.zeros(len(attack_table.attacks)), []
        for number, sight in enumerate(sights):
            chances = attack_table.success(counts[which == number], weights[which == number])
            best = attack_table.best(chances)
            worth, overall = worth + chances[best], overall + chances
            guarded = tuple(seen for seen, covered in zip(look, sight, strict=True) if covered)
            replies.append([(guarded, _members(row)) for row in attack_table.attacks[best]])
        usual = attack_table.attacks[attack_table.best(overall)]
        return worth, [
            Plan(look, own, _members(row)) for own, row in zip(zip(*replies, strict=True), usual, strict=True)
        ]

    def __call__(self, strategy: PrecinctsStrategy) -> Response:
        threats, known = self._threats, dict[Look, tuple[Floats, list[Plan]]]()
        # A precinct that is always or never guarded tells him nothing.
        telling = (strategy.coverage > 0) & (strategy.coverage < 1 - 1e-13)

        def after(look: Look) -> tuple[Floats, list[Plan]]:
            if look not in known:
                known[look] = self._after(strategy, look)
            return known[look]

        plans, value, floor = {}, 0.0, 0.0
        for number, case in enumerate(cases(strategy.game)):
            looks, complete = [tuple(seen for seen in case.look or () if telling[seen])], True
            if case.look is None:
                assert strategy.game.leakage is not None
                watchable, picks = strategy.game.leakage.watchable, strategy.game.leakage.picks
                options = watchable[telling[watchable]].tolist()
                picks = min(picks, len(options))
                complete = comb(len(options), picks) <= max(MOST_LOOKS, len(options))
                looks = list(combinations(options, picks)) if complete else [()]
                for _ in range(0 if complete else picks):
                    grown = (tuple(sorted((*looks[0], new))) for new in options if new not in looks[0])
                    looks = [max(grown, key=lambda look: threats.chances @ after(look)[0])]
            worth = np.array([after(look)[0] for look in looks])
            for index, (threat, best) in enumerate(zip(threats, worth.argmax(axis=0), strict=True)):
                plans[threat.outcome, number] = after(looks[best])[1][index]
            reached = case.chance * float(threats.chances @ worth.max(axis=0).clip(0, 1))
            value -= reached
            floor -= reached if complete else case.chance * _exposure(threats, strategy)
        return Response(plans, value, floor)


def _members(row: Iterable[int]) -> Look:
    return tuple(sorted(int(precinct) for precinct in row if precinct >= 0))


def _exposure(threats: Threats, strategy: PrecinctsStrategy) -> float:
    """A ceiling on his chance even if he saw the whole day: how often some attack may be open."""
    counts = strategy.counts
    certain: Bools = np.pad(counts.days == strategy.sizes, ((0, 0), (0, 1)))[:, strategy.classes]
    return sum(
        threat.chance
        * float(
            counts.probabilities
            @ [unguarded_attack(threats.game, day, threat.outcome) is not None for day in certain]
        )
        for threat in threats
    )


def best_response(strategy: PrecinctsStrategy) -> Response:
    """It is exact whenever the attacks can be listed. Beyond that, he searches and does not use a leak."""
    threats = Threats(strategy.game)
    if not threats:
        return Response({}, 0.0, 0.0)
    try:
        return Responder(threats)(strategy)
    except TooManyAttacksError:
        return _searched(threats, strategy)


def guarantee(strategy: PrecinctsStrategy) -> float:
    """`best_response(strategy).floor`, without the search for attacks where that cannot raise it."""
    if strategy.plain and strategy.game.leakage is None:
        return best_response(strategy).floor
    threats = Threats(strategy.game)
    try:
        return Responder(threats)(strategy).floor if threats else 0.0
    except TooManyAttacksError:
        return -_exposure(threats, strategy)


def rescore(strategy: PrecinctsStrategy, search: Search) -> float | None:
    """What the strategy earns against his best reply, if his attacks can be listed in the time left."""
    threats = Threats(strategy.game, tick=search.tick)
    try:
        response = Responder(threats, search.tick)(strategy) if threats else Response({}, 0.0, 0.0)
    except (TooManyAttacksError, OutOfTimeError):
        return None
    return response.floor if response.floor == response.value else None


def _searched(threats: Threats, strategy: PrecinctsStrategy) -> Response:
    game = strategy.game
    if strategy.plain:
        days, weights = strategy.placed(strategy.counts.days), strategy.counts.probabilities
    else:
        days = fitting_sample(strategy.draw, len(game.names))[:1000]
        weights = np.full(len(days), 1 / len(days))
    unhurried = Search(game, lambda _: 0.0)
    attacks = [good_attacks(threats, threat, days, weights, unhurried) for threat in threats]
    floor = -_exposure(threats, strategy)
    if strategy.plain and game.leakage is None and floor:
        search, ceilings = Search(game, lambda _: 0.0, Clock(2 * _PROOF_SECONDS)), np.ones(len(threats))
        with suppress(OutOfTimeError):
            for number, threat in enumerate(threats):
                attack, ceilings[number] = best_attack(
                    threat, game.attacks, days, weights, search, _PROOF_SECONDS / len(threats)
                )
                attacks[number] = np.vstack([attacks[number], attack])
        floor = max(floor, -float(threats.chances @ ceilings))
    plans, value = {}, 0.0
    for threat, rows in zip(threats, attacks, strict=True):
        chances = weights @ wins(threat, days, rows)
        value -= threat.chance * float(chances.max())
        for number in range(len(cases(game))):
            plans[threat.outcome, number] = Plan((), (), as_set(rows[chances.argmax()]))
    return Response(plans, value if strategy.plain else None, floor)
