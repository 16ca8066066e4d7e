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

_RULES = 8
"""How many rules without orders she tries in a round."""
_WALKS = 3
"""How many new walks he may bring for each step."""
_PATIENCE = 20


def solve_by_oracles(game: PursuitRules, search: Search) -> None:
    goals = goals_of(game)
    search.offer(guard_exits(game), game.extent[0], scored=not len(goals))
    if not len(goals):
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
        [oracles.policies],
        search,
        lambda policies, chances, value: search.offer(PolicyMix(game, policies, chances), value, scored=True),
    )


class _Oracles:
    def __init__(self, game: PursuitRules, search: Search) -> None:
        self._game, self._search, self._goals = game, search, goals_of(game)
        self._holds = holding_of(game, search.tick) is not None
        self._tree, self._rng = Tree(game, search.tick), np.random.default_rng(0)
        self._rounds = 0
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

    def policies(self, walks: Sequence[Walk], chances: Floats) -> Replies[Policy]:
        """If her best reply is too hard, she replies to his likelier walks, which still proves a bound."""
        exits = [walk[-1] for walk in walks]
        stakes = np.bincount(self._goals.at[exits], chances * self._game.worth[exits], len(self._goals))
        rules = [self.rule(stakes) for _ in range(_RULES)]
        kept = np.argsort(-chances, kind="stable")
        while True:
            try:
                reply = Interception(
                    self._tree, [walks[at] for at in kept], chances[kept] / chances[kept].sum()
                )
                return Replies([*rules, *(reply.policy(rule, self._rng) for rule in rules[:3])], -reply.loss)
            except TooHardError:
                kept = kept[: (len(kept) + 1) // 2]
