"""LP (1) of Xu, Wang, Vayanos and Tambe (2018) for one reply, short of the placements that fill it.

Away from the target that she wants visited, the defender does best to tell the attacker nothing. So each
other target needs two rows, one for fleeing from its sensor and one for staying, and no variables.
"""

from typing import NamedTuple

import numpy as np

from vedette.arrays import Array, Floats
from vedette.games.sensors import SensorsGame
from vedette.solvers.highs import INFINITY, Program, Result

PENALTY = 30.0
"""The price of a unit by which the reply falls short of being his best, in ranges of her payoff."""


class Reply(NamedTuple):
    target: int
    stays: bool | None
    """What he does under a sensor there. None if her signal tells him."""


def replies(game: SensorsGame) -> list[Reply]:
    choices = [None] if game.signaling or not game.sensors else [True, False]
    return [Reply(target, stays) for target in range(len(game.names)) for stays in choices]


class Branch:
    """Without a reply, it holds his utility as low as it can go, which solves a zero-sum game.

    Linking row r gets `table[r, state]` from a day that leaves target `targets[r]` in that state. Payoffs
    are divided by their range. `floor` is a proven lower bound on his utility, in the same units.
    """

    def __init__(
        self, game: SensorsGame, reply: Reply | None, floor: float = -INFINITY, margin: float = 0.0
    ) -> None:
        self.game, self.reply = game, reply
        scale = game.attacker_scale.unit
        penalty, reward = game.payoffs.attacker_covered / scale, game.payoffs.attacker_uncovered / scale
        margin /= scale
        rivals = np.maximum(reward, 0) + margin > floor
        if reply is not None:
            rivals[reply.target] = False
        at = np.flatnonzero(rivals)
        nothing, caught, fled = np.zeros(len(at)), (penalty - reward)[at], -reward[at]
        self.targets = np.tile(at, 2)
        self.table = np.hstack([[nothing, caught, fled, fled], [nothing, caught, caught, nothing]]).T
        self.rewards: Floats = reward[self.targets]

        program = self.program = Program(presolve="off")
        self.level = program.add_variables(1, max(floor, game.attacker_extent[0] / scale))
        self.shortfall = program.add_variables(1, upper=0 if reply is None else INFINITY)
        terms = [(nothing.repeat(2) - 1, self.level), (-1, self.shortfall)]
        self.links = program.add_rows(terms, upper=-self.rewards - margin)
        self._goal: tuple[Array, Floats] = self.level, np.array([-1.0])
        if reply is not None:
            self._visit(reply, penalty[reply.target], reward[reply.target], margin)
        self.aim(1.0, PENALTY)

    def _visit(self, reply: Reply, penalty: float, reward: float, margin: float) -> None:
        program, payoffs = self.program, self.game.payoffs
        # The target is patrolled; its sensor is backed, or not, and he stays; the same and he flees; empty.
        chances = self._chances = program.add_variables(6, upper=1)
        if reply.stays is not None:
            program.set_bounds(chances[3:5] if reply.stays else chances[1:3], 0, 0)
        program.add_row(chances, lower=1, upper=1)
        states = [[1, 0, 0, 0, 0], [0, 1, 0, 1, 0], [0, 0, 1, 0, 1]]
        self.links = np.append(self.links, program.add_rows([(-np.array(states), chances[:5])], 0, 0))
        self.targets = np.append(self.targets, [reply.target] * 3)
        self.table = np.vstack([self.table, np.eye(4)[1:]])
        obedience = [[penalty - margin, reward - margin, 0, 0], [0, 0, -penalty - margin, -reward - margin]]
        program.add_rows([(np.array(obedience), chances[1:5]), (1, self.shortfall)], lower=0)
        outcomes = chances[[0, 1, 2, 5]]
        attacker_payoffs = [penalty, penalty, reward, reward, 1, -1]
        program.add_row([*outcomes, *self.shortfall, *self.level], attacker_payoffs, lower=0)
        defender_payoffs = [payoffs.defender_covered[reply.target], payoffs.defender_uncovered[reply.target]]
        self._goal = outcomes, np.repeat(defender_payoffs, 2) / self.game.payoff_range

    def aim(self, utility: float, penalty: float) -> None:
        """Weigh her utility against the reply's shortfall."""
        self.program.set_objective(self._goal[0], utility * self._goal[1])
        self.program.set_objective(self.shortfall, -penalty)

    def entries(self, days: Array) -> Floats:
        """Each day's coefficients in the linking rows."""
        entries: Floats = self.table[np.arange(len(self.table)), days[:, self.targets]]
        return entries

    def worths(self, weights: Floats) -> Floats:
        """What each state (rows) of each target (columns) is worth, given weights on the linking rows."""
        count = len(self.game.names)
        return np.array([np.bincount(self.targets, weights * state, count) for state in self.table.T], float)

    def marginals(self, result: Result) -> Floats:
        """The chance of each state at the reply's target."""
        chances = result.values[self._chances]
        return np.array([chances[5], chances[0], *(chances[1:3] + chances[3:5])])

    def alerts(self, result: Result) -> Floats:
        """The chance of an alert at the reply's target when its sensor is backed, and when not."""
        stay, flee = result.values[self._chances[1:5]].clip(0).reshape(2, 2)
        alerts: Floats = np.divide(flee, stay + flee, out=np.zeros(2), where=flee > 0)
        return alerts
