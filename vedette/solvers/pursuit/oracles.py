"""The method for `pursuit`: double oracle, with walks for him and policies for her."""

from collections.abc import Sequence

import numpy as np

from vedette.arrays import Floats
from vedette.games.pursuit.rules import PursuitRules
from vedette.solvers.double_oracle import Replies, Restricted, double_oracle
from vedette.solvers.pursuit.branches import TooHardError, Tree, Walk
from vedette.solvers.pursuit.goals import goals_of
from vedette.solvers.pursuit.holding import can_hold, compile_kernels, holding_of
from vedette.solvers.pursuit.interception import Interception
from vedette.solvers.pursuit.response import EFFORT, QUICK, better_walks, gains
from vedette.solvers.pursuit.strategy import Policy, PolicyMix, choose_posts, guard_exits
from vedette.solvers.search import Search

_RULES = 4
"""How many rules without orders she tries in a round."""
_WALKS = 8
"""How many new walks he may bring for each step."""
_PATIENCE = 20
_BLENDED = 150
"""The most earlier walks in a blend."""
_HISTORY = 0.3
"""Their weight in it, where his mix has 1."""
_FADING = 0.9
_NEWCOMER = 0.01
"""The share that a new walk starts with."""


def solve_by_oracles(game: PursuitRules, search: Search) -> None:
    goals = goals_of(game)
    if not len(goals):
        search.offer(guard_exits(game))
        which = " that is worth anything" if len(game.open_exits) else ""
        search.notes.append(f"The intruder cannot reach any exit{which} in time, so the game is worth 0.")
        return
    if can_hold(game):
        with search.clock.paused():
            compile_kernels()
    oracles = _Oracles(game, search)
    restricted = oracles.restricted
    restricted.add_attacks(tuple(goals.shortest_walk(goal).tolist()) for goal in range(len(goals)))
    restricted.add_defences([oracles.rule(goals.worth)])
    double_oracle(
        restricted,
        [oracles.walks],
        [oracles.replies_to_blend, oracles.replies],
        search,
        lambda policies, chances, value: search.offer(PolicyMix(game, policies, chances), value, scored=True),
        prove_every=4,
    )


class _Oracles:
    def __init__(self, game: PursuitRules, search: Search) -> None:
        self._game, self._search, self._goals = game, search, goals_of(game)
        self._holds = holding_of(game, search.tick) is not None
        self._tree, self._rng = Tree(game, search.tick), np.random.default_rng(0)
        self._rounds, self._blended = 0, _BLENDED
        self._history: dict[Walk, float] = {}
        """A fading average of his mixes."""
        self.restricted = Restricted[Policy, Walk](self._payoff, game.scale.unit, patience=_PATIENCE)

    def _payoff(self, policies: Sequence[Policy], walks: Sequence[Walk]) -> Floats:
        self._search.tick()
        mix = PolicyMix(self._game, policies, np.ones(len(policies)))
        return -gains(mix, mix.support[0], walks)

    def rule(self, stakes: Floats) -> Policy:
        """A policy with no orders, which cares for each goal by about what she has at stake there."""
        noise = self._rng.random((2, len(stakes)))
        priorities = np.round(stakes / stakes.max() * (0.6 + 0.3 * noise[0]) + 0.01 + 0.05 * noise[1], 3)
        return Policy(choose_posts(self._game, priorities), priorities if self._holds else None)

    def walks(self, policies: Sequence[Policy], chances: Floats) -> Replies[Walk]:
        """He searches harder when he finds nothing, and now and then to prove the value of a good mix."""
        self._rounds += 1
        search, mix = self._search, PolicyMix(self._game, policies, chances)
        known = float((mix.support[1] @ gains(mix, mix.support[0], self.restricted.attacks)).max())
        walks: list[Walk] = []
        gain, ceiling = known, np.inf
        for effort, every in ((5 * QUICK, 4), (EFFORT // 5, 32), (EFFORT, 1)):
            found = better_walks(mix, gain, effort, search.tick, _WALKS)
            walks += [tuple(walk.tolist()) for _, walk in found.walks]
            gain, ceiling = found.walks[0][0] if found.walks else gain, min(ceiling, found.ceiling)
            worth_proving = -gain > search.value and self._rounds % every == 0
            if ceiling <= gain or (gain > known + search.tolerance and not worth_proving):
                break
        return Replies(walks, -ceiling)

    def replies_to_blend(self, walks: Sequence[Walk], chances: Floats) -> Replies[Policy]:
        """Her replies to his mix blended with his earlier walks. Any mix of walks proves a bound.

        A reply to his mix alone often reopens ways that he has already tried.
        """
        mix = dict(zip(walks, chances.tolist(), strict=True))
        history = {walk: _FADING * share for walk, share in self._history.items()}
        for walk in self.restricted.attacks:
            history[walk] = history.get(walk, _NEWCOMER) + (1 - _FADING) * mix.get(walk, 0)
        self._history = history
        blend = {walk: mix.get(walk, 0) + _HISTORY * share for walk, share in history.items()}
        kept = sorted(blend, key=lambda walk: -blend[walk])[: len(walks) + self._blended]
        policies, loss, count = self._reply(kept, np.array([blend[walk] for walk in kept]))
        if count < len(kept):
            self._blended //= 2
        return Replies(policies, -loss)

    def replies(self, walks: Sequence[Walk], chances: Floats) -> Replies[Policy]:
        policies, loss, _ = self._reply(walks, chances)
        return Replies(policies, -loss)

    def _reply(self, walks: Sequence[Walk], shares: Floats) -> tuple[list[Policy], float, int]:
        """Good policies, the least loss, and to how many walks. If all are too hard, the likelier stay."""
        exits = [walk[-1] for walk in walks]
        stakes = np.zeros(len(self._goals))
        np.add.at(stakes, self._goals.at[exits], shares * self._game.worth[exits])
        rules = [self.rule(stakes) for _ in range(_RULES)]
        kept = np.argsort(-shares, kind="stable")
        while True:
            try:
                reply = Interception(
                    self._tree, [walks[at] for at in kept], shares[kept] / shares[kept].sum()
                )
                return [*rules, reply.policy(rules[0], self._rng)], reply.loss, len(kept)
            except TooHardError:
                kept = kept[: (len(kept) + 1) // 2]
