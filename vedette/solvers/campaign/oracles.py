"""Double oracle over both sides' schedules."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import chain

import numpy as np

from vedette.arrays import Floats, Ints
from vedette.errors import InputError
from vedette.games.campaign import CampaignRules
from vedette.games.mixture import Mixture
from vedette.solvers.campaign.appraisal import (
    SEARCH_WORK,
    Appraisal,
    appraise,
    listed_replies,
    provable,
    tree_of,
)
from vedette.solvers.campaign.model import MOST_JOINT, model_of, no_limit
from vedette.solvers.campaign.replies import Facing, Reply
from vedette.solvers.campaign.simulation import CONFIDENCE, simulated_losses, weeks_of
from vedette.solvers.campaign.strategy import CampaignStrategy, paced_schedule
from vedette.solvers.double_oracle import Replies, Restricted, double_oracle
from vedette.solvers.search import OutOfTimeError, Search

_GAP = 0.009
"""The share of the loss at which `double-oracle` may stop."""
_PROOF_WORK = 1e9
"""The most that it spends on one branch and bound. `exact` starts there, and keeps raising it."""
_HOPELESS_WORK = 1e13
_POLISH_WORK = 3e8
"""What it then spends on closing the gap altogether."""
_PROVE_EVERY = 20
_CORRECTION_WORK, _LEAST_SECONDS_TO_CORRECT = 1.2e9, 15
_SEARCH_SHARE = 0.65
"""Of the time limit, where the rest is needed for simulation."""
_ESTIMATED = (
    f"With word of mouth among so many, nothing is proven. The value and the bound are {CONFIDENCE:.1%} "
    "confidence bounds from simulation, against the best replies that a local search found."
)


class _EnoughError(Exception):
    """The work or the time for one stage is spent."""


class _Side:
    """One side's oracles. A move is a schedule's bytes."""

    def __init__(self, solver: "_Solver", role: str) -> None:
        self.solver, self.role, self.budget = solver, role, solver.game.budgets[role]
        self.recent: list[Ints] = [paced_schedule(solver.game, role, pace) for pace in ("late", "evenly")]
        """The latest replies, the best first."""
        self._facing: Facing | None = None

    def schedules(self, moves: Sequence[bytes]) -> Ints:
        return np.frombuffer(b"".join(moves), np.int64).reshape(
            len(moves), self.budget.weeks, self.budget.width
        )

    def _face(self, moves: Sequence[bytes], chances: Floats) -> Facing:
        solver = self.solver
        other = solver.his if self is solver.hers else solver.hers
        solver.work += self._facing.work if self._facing else 0
        self._facing = Facing(solver.model, self.role, other.schedules(moves), chances, solver.tick)
        return self._facing

    def _enough(self, facing: Facing) -> float:
        """A reply that is worth no more than this leaves the gap small enough."""
        return -facing.sign * float(self.solver.restricted.conceded[0]) + self.solver.margin

    def _answer(self, facing: Facing, found: list[Reply], ceiling: float | None = None) -> Replies[bytes]:
        self.recent = [reply.schedule for reply in found]
        moves = [reply.schedule.tobytes() for reply in found]
        if found[0].worth <= self._enough(facing) and self.role not in self.solver.listed:
            moves = []
        return Replies(moves, None if ceiling is None else -facing.sign * ceiling)

    def quick(self, moves: Sequence[bytes], chances: Floats) -> Replies[bytes]:
        """Local search against the other side's mean, which costs as much as against one schedule."""
        facing = self._face(moves, chances)
        mean = facing.averaged()
        starts = chain(self.recent[:2], [self.budget.idle()], self._in_play(2))
        found = [
            Reply(each.schedule, facing.worth(each.schedule)) for each in mean.search(starts, SEARCH_WORK)
        ]
        facing.work += mean.work
        return self._answer(facing, sorted(found, key=lambda reply: -reply.worth))

    def _in_play(self, count: int) -> Ints:
        restricted = self.solver.restricted
        moves = restricted.attacks if self.role == "attacker" else restricted.defences
        return self.schedules([moves[at] for at in self.solver.rng.integers(len(moves), size=count)])

    def thorough(self, moves: Sequence[bytes], chances: Floats) -> Replies[bytes]:
        facing = self._face(moves, chances)
        return self._answer(
            facing, facing.search(chain(self.recent[:2], facing.fresh_starts(4)), SEARCH_WORK)
        )

    def proving(self, moves: Sequence[bytes], chances: Floats) -> Replies[bytes]:
        facing, solver = self._face(moves, chances), self.solver
        if self.role in solver.listed:
            found = listed_replies(facing, 5)
            return self._answer(facing, found, found[0].worth)
        tree = tree_of(solver.game, facing, facing.search(self.recent[:1], SEARCH_WORK)[0])
        enough = self._enough(facing) + solver.margin / 2
        # A clearly better reply is news enough, so a close bound is left for later.
        while True:
            tree.grow(enough, max(solver.margin, solver.search.tolerance / 4) / 2, 5e7)
            solver.tick()
            spent = facing.work > solver.proof_work
            if tree.done or spent or tree.best.worth > enough + solver.search.tolerance:
                return self._answer(facing, [tree.best], tree.ceiling)

    @property
    def work(self) -> float:
        return self._facing.work if self._facing else 0.0


class _Solver:
    def __init__(self, game: CampaignRules, search: Search) -> None:
        self.game, self.search, self.model = game, search, model_of(game)
        self.proves = all(provable(self.model, role) for role in game.budgets)
        self.listed = self.model.listed if self.proves else {}
        self.rng, self.gap, self.work = np.random.default_rng(0), _GAP, 0.0
        self.proof_work, self.most_work, self.most_seconds = _PROOF_WORK, np.inf, np.inf
        self.hers, self.his = _Side(self, "defender"), _Side(self, "attacker")
        with search.clock.paused():
            _compile(game)
        self.restricted = Restricted[bytes, bytes](self._payoff, game.scale.unit, patience=15)
        self.restricted.add_defences(each.tobytes() for each in self.hers.recent)
        self.restricted.add_attacks(each.tobytes() for each in self.his.recent)

    @property
    def margin(self) -> float:
        """By how much a reply must beat the restricted game to be worth another round."""
        return self.gap / 3 * abs(float(self.restricted.conceded[0]))

    def tick(self) -> None:
        self.search.tick()
        if self.work + self.hers.work + self.his.work > self.most_work:
            raise _EnoughError
        if self.search.clock.seconds > self.most_seconds:
            raise _EnoughError

    def _payoff(self, defences: Sequence[bytes], attacks: Sequence[bytes]) -> Floats:
        table = self.model.losses if self.proves else self.model.forecasts
        return -table(self.hers.schedules(defences), self.his.schedules(attacks), no_limit)

    def _offer(self, defences: Sequence[bytes], chances: Floats, value: float) -> None:
        threat = Appraisal(self.his.recent[0], -value, proven=True)
        strategy = CampaignStrategy(self.game, Mixture(self.hers.schedules(defences), chances), threat)
        self.search.offer(strategy, value, scored=True)

    def grow(self) -> None:
        his, hers = (
            [side.proving]
            if side.role in self.listed
            else [side.quick, side.thorough, side.proving][: 2 + self.proves]
            for side in (self.his, self.hers)
        )
        double_oracle(
            self.restricted, his, hers, self.search, self._offer, prove_every=_PROVE_EVERY * self.proves
        )

    def settle(self) -> None:
        """Appraise both mixes of the restricted game, in the time that is left."""
        game, search, restricted = self.game, self.search, self.restricted
        _, hers, his = restricted.solve(Search(game, float))
        defences = Mixture(self.hers.schedules(restricted.defences), hers)
        attacks = Mixture(self.his.schedules(restricted.attacks), his)
        if search.clock.remaining > _LEAST_SECONDS_TO_CORRECT:
            defences, attacks = self._corrected(defences, attacks)
        half = search.clock.remaining / 2
        threat = appraise(
            game,
            "attacker",
            defences.days,
            defences.probabilities,
            self._rivals(self.his, attacks),
            hurried=lambda: search.clock.remaining <= 1.15 * half < np.inf,
        )
        search.offer(CampaignStrategy(game, defences, threat), -threat.ceiling, scored=True)
        answer = appraise(
            game,
            "defender",
            attacks.days,
            attacks.probabilities,
            self._rivals(self.hers, defences),
            hurried=lambda: search.clock.remaining <= 0.3 * half < np.inf,
        )
        search.prove(max(answer.ceiling, search.value))

    def _corrected(self, defences: Mixture, attacks: Mixture) -> tuple[Mixture, Mixture]:
        """The forecast is biased, so simulation weighs the schedules in play again, if that is cheap."""
        hers, his = (
            self.model.listed.get(side.role, np.array(self._rivals(side, own)))
            for side, own in ((self.hers, defences), (self.his, attacks))
        )
        table = simulated_losses(self.game, hers, his, _CORRECTION_WORK)
        if table is None:
            return defences, attacks
        small = Restricted[int, int](
            lambda rows, columns: -table[np.ix_(rows, columns)], self.game.scale.unit
        )
        small.add_defences(range(len(hers)))
        small.add_attacks(range(len(his)))
        _, her_chances, his_chances = small.solve(Search(self.game, float))
        return Mixture(hers, her_chances), Mixture(his, his_chances)

    def _rivals(self, side: _Side, own: Mixture) -> list[Ints]:
        """The latest replies, and then the schedules that the side plays most."""
        return list({each.tobytes(): each for each in (*side.recent[:3], *own.days)}.values())


def _compile(game: CampaignRules) -> None:
    """Load the compiled code, on a game too small to take any time."""
    tiny = type(game)(np.eye(2) / 2, np.eye(2) / 2, 1, 1, 2, contacts=[("0", "1")], voters="01", spread=0.5)
    model, idle = model_of(tiny), tiny.budgets["defender"].idle(1)
    facing = Facing(model, "attacker", idle, np.ones(1))
    tree_of(tiny, facing, facing.search(facing.fresh_starts(2))[0]).grow(-np.inf, 0, 1)
    if game.spreads:
        if model_of(game).exact:
            model.losses(idle, idle)
        next(weeks_of(tiny, idle, idle, np.random.default_rng(0)))


def solve_to_a_gap(game: CampaignRules, search: Search) -> None:
    """To a gap of under 1%, and then to the end if that is cheap."""
    solver = _Solver(game, search)
    if not solver.proves:
        solver.most_seconds = _SEARCH_SHARE * search.clock.limit
        search.notes.append(_ESTIMATED)
        search.figures["confidence"] = CONFIDENCE
    try:
        solver.grow()
    except (_EnoughError, OutOfTimeError):
        if not solver.proves:
            solver.settle()
        raise OutOfTimeError from None
    if not solver.proves:
        solver.settle()
    elif not search.closed and search.bound - search.value <= 2 * _GAP * abs(search.value):
        solver.gap, solver.most_work = 0.0, solver.work + _POLISH_WORK
        with suppress(_EnoughError):
            solver.grow()


def solve_exactly(game: CampaignRules, search: Search) -> None:
    solver = _Solver(game, search)
    if not solver.proves:
        raise InputError(
            f"with spread, exact takes groups of at most {MOST_JOINT} voters in contact, and few enough "
            "schedules to list; use double-oracle",
            "method",
        )
    solver.grow()
    solver.gap = 0.0
    while not search.closed and solver.proof_work < _HOPELESS_WORK:
        solver.grow()
        solver.proof_work *= 4
