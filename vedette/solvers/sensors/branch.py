"""LP (1) of Xu, Wang, Vayanos and Tambe (2018) for one reply, short of the placements that fill it.

Away from the target that she wants visited, the defender does best to tell the attacker nothing. So each
other target needs no variables, and at most two rows: one for fleeing from its sensor and one for staying.
"""

import numpy as np

from vedette.arrays import Array, Bools, Floats
from vedette.games.sensors import ALERT, BACKED, EMPTY, UNBACKED, UNPROMPTED, SensorsGame
from vedette.solvers.highs import INFINITY, Program, Result
from vedette.solvers.sensors.replies import FLEE, Reply, attacks, rules_under_silence

PENALTY = 30.0
"""The price of a unit by which the reply falls short of being his best, in ranges of her payoff."""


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
        rules = rules_under_silence(game)
        stakes = np.column_stack([reward, penalty])[at]
        utilities = np.vstack([stakes @ attacks(game, rule)[: UNBACKED + 1].T for rule in rules])
        self.targets = np.tile(at, len(rules))
        self.table = utilities - utilities[:, [EMPTY]]
        self.rewards: Floats = reward[self.targets]

        program = self.program = Program(presolve="off")
        self.level = program.add_variables(1, max(floor, game.attacker_extent[0] / scale))
        self.shortfall = program.add_variables(1, upper=0 if reply is None else INFINITY)
        terms = [(np.full(len(self.targets), -1.0), self.level), (-1, self.shortfall)]
        self.links = program.add_rows(terms, upper=-self.rewards - margin)
        self._goal: tuple[Array, Floats] = self.level, np.array([-1.0])
        if reply is not None:
            self._visit(reply, penalty[reply.target], reward[reply.target], margin)
        self.aim(1.0, PENALTY)

    def _visit(self, reply: Reply, penalty: float, reward: float, margin: float) -> None:
        """Add the chance of each state at his target, and the rows that make the reply his best."""
        game, program = self.game, self.program
        chances = self._chances = np.roll(program.add_variables(len(game.states), upper=1), 1)
        program.set_bounds(chances[_idle_states(game, reply)], 0, 0)
        program.add_row(np.sort(chances), lower=1, upper=1)
        states = np.arange(len(chances))
        placements = np.where(states < BACKED, states, BACKED + states % ALERT)
        self._placed = (placements == np.arange(UNBACKED + 1)[:, None]).astype(float)
        self.links = np.append(self.links, program.add_rows([(-self._placed[1:], chances)], 0, 0))
        self.targets = np.append(self.targets, [reply.target] * 3)
        self.table = np.vstack([self.table, np.eye(4)[1:]])

        stakes = np.array([reward, penalty])
        if game.may_flee.any():
            # After each sight, his choice beats the other by the margin.
            gains = (game.outcomes @ stakes) * np.where(reply.stays, 1, -1)
            leads = (gains - margin * game.outcomes.sum(axis=2)).T[game.may_flee]
            program.add_rows([(leads, chances), (1, self.shortfall)], lower=0)
        outcomes = attacks(game, reply.stays)
        variables = [*self.level, *self.shortfall, *chances]
        program.add_row(variables, [-1, 1, *(outcomes @ stakes)], lower=0)
        defender_stakes = [game.payoffs.defender_uncovered, game.payoffs.defender_covered]
        self._goal = (
            chances,
            outcomes @ [stake[reply.target] for stake in defender_stakes] / game.payoff_range,
        )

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
        """The chance of each state at the reply's target, apart from its signals."""
        marginals: Floats = self._placed @ result.values[self._chances]
        return marginals

    def signals(self, result: Result) -> tuple[Floats, float]:
        """At the reply's target: the chances of an alert when backed and when not, and that after a miss."""
        # The axes are the signal after a miss, the signal on detecting him, and whether it is unbacked.
        chances = result.values[self._chances[BACKED:]].clip(0).reshape(-1, 2, 2)
        quiet, alert = chances.sum(axis=0)
        unprompted = float(chances[1:].sum())
        return (
            np.divide(alert, quiet + alert, out=np.zeros(2), where=alert > 0),
            min(1.0, unprompted / float(chances.sum())) if unprompted else 0.0,
        )


def _idle_states(game: SensorsGame, reply: Reply) -> Bools:
    """The states that the reply can do without, since he ignores their signal or it is never shown."""
    orders = (np.arange(len(game.states)) - BACKED).clip(0)
    on_detecting, after_a_miss = orders % UNPROMPTED >= ALERT, orders >= UNPROMPTED
    idle: Bools = after_a_miss & (not reply.heeds_signals or game.miss_chance == 0)
    if reply.stays == FLEE and not (game.miss_chance or game.misread_chance):
        # Either signal can stand for silence here. The choice only breaks ties between optimal plans.
        idle[BACKED:] |= ~on_detecting[BACKED:]
    elif not reply.heeds_signals or game.miss_chance == 1:
        idle |= on_detecting
    return idle
