"""A batch of chases, and the strategies that its pursuers can follow."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from functools import reduce
from typing import cast

import numpy as np

from vedette.arrays import Array, Bools, Ints, Observations, row_starts
from vedette.games.base import ROLES, Deal, Scene, State, Step, Strategy
from vedette.games.pursuit.rules import PursuitRules

UNSEEN = -1
_MARKS = ("pursuer", "exit", "camera")


class PursuitStrategy(Strategy):
    """A mix of policies, each of which moves all the pursuers by what they have seen, with no more chance.

    A day is one whole number, which is the drawn policy and its memory.
    """

    game: PursuitRules
    support: tuple[Ints, Array]
    """Every day that can be drawn, and its probability."""

    @abstractmethod
    def pursue(self, days: Ints, steps: Ints, pursuers: Ints, sightings: Ints) -> tuple[Ints, Ints]:
        """Move the pursuers in some chases that are still going, a row each.

        Args:
            days: What `draw` gave, or what this returned as the memory a step ago.
            steps: How many steps have been taken.
            pursuers: Each pursuer's node (columns).
            sightings: The node where he was seen after the last step, or `UNSEEN`. At first, his origin.

        Returns:
            The new memory, and each pursuer's next node.
        """


class PursuitState(State):
    """The defender picks each pursuer's move in a step of its own. With her last, he moves, and so do they.

    Where every chase follows a strategy, she has no steps.
    """

    def __init__(self, game: PursuitRules, size: int, deals: Sequence[Deal] = ()) -> None:
        self.game, self.size, self._deals = game, size, deals
        self.steps, self.intruder = np.zeros(size, np.int64), np.full(size, game.origin)
        self.pursuers = np.tile(game.starts, (size, 1))
        """Those who have had their orders for this step are already where they are going."""
        self._before = self.pursuers.copy()
        self.next_pursuer = np.zeros(size, np.int64)
        self.last_seen, self.seen_at = self.intruder.copy(), self.steps.copy()
        self.caught, self.over = np.zeros(size, bool), np.zeros(size, bool)
        self.memory = np.zeros(size, np.int64)
        for deal in deals:
            drawn = deal.strategy.draw(size, deal.rng)
            self.memory = np.array(drawn) if deal.rows is None else np.where(deal.rows, drawn, self.memory)
        # A mix may later draw a defender who moves for herself, so only a plain strategy spares her steps.
        self._she_moves = not (len(deals) == 1 and deals[0].rows is None)

    def start_again(self, rows: Bools, deals: Sequence[Deal]) -> None:
        """`restart`, without making a whole new batch."""
        game, at = self.game, rows.nonzero()[0]
        self.steps[at] = self.seen_at[at] = self.next_pursuer[at] = self.caught[at] = self.over[at] = 0
        self.intruder[at] = self.last_seen[at] = game.origin
        for number, start in enumerate(game.starts.tolist()):
            self.pursuers[:, number][at] = start
        self._deals = deals
        for deal in deals:
            dealt = at if deal.rows is None else at[deal.rows[at]]
            self.memory[dealt] = deal.strategy.draw(len(dealt), deal.rng)
            if self._she_moves:
                self._before[dealt] = game.starts

    def movers(self) -> Sequence[str]:
        if not self._she_moves:
            return ("attacker",)
        return ROLES if np.count_nonzero(self._last_orders()) else ("defender",)

    def _last_orders(self) -> Bools:
        last: Bools = self.next_pursuer == len(self.game.starts) - 1
        return last

    def moving(self, seat: str) -> Bools | None:
        return ~self.over & self._last_orders() if seat == "attacker" and self._she_moves else ~self.over

    def decisions(self, seat: str) -> int:
        """Chases that began at different times disagree, so the count is the furthest one's."""
        steps = self.steps if seat == "attacker" else self.steps * len(self.game.starts) + self.next_pursuer
        return int(steps.max())

    def _node(self, seat: str) -> Ints:
        if seat == "attacker":
            return self.intruder
        return self.pursuers.take(row_starts(*self.pursuers.shape) + self.next_pursuer)

    def observe(self, seat: str) -> Observations:
        game, nodes = self.game, len(self.game.names)
        seen = np.zeros((self.size, nodes + 1 if seat == "attacker" else 3 * nodes + 3), np.float32)
        flat, starts = seen.reshape(-1), row_starts(*seen.shape)
        own = self._node(seat)
        flat[starts + own] = 1
        seen[:, -1] = self.steps / game.steps
        if seat == "defender":
            for number, others in enumerate(self.pursuers.T):
                # The pursuer whose turn it is marks her own node again, in the first row.
                flat[starts + others + nodes * (self.next_pursuer != number)] = 1
            flat[starts + 2 * nodes + self.last_seen] = 1
            seen[:, -3] = self.next_pursuer / len(game.starts)
            seen[:, -2] = (self.steps - self.seen_at) / game.steps
        return seen

    def legal(self, seat: str) -> Bools:
        return self.game.masks.take(self._node(seat), axis=0)

    def step(self, actions: Mapping[str, Ints]) -> Step:
        game, going = self.game, ~self.over
        width = game.moves.shape[1]
        if self._she_moves:
            at, nodes = row_starts(*self.pursuers.shape) + self.next_pursuer, self._node("defender")
            self.pursuers.put(at, game.moves.take(nodes * width + actions["defender"] * going))
            self.next_pursuer = (self.next_pursuer + 1) * ~self._last_orders()
            if "attacker" not in actions:
                return Step({}, self.over.copy())
            going &= self.next_pursuer == 0
        self._follow_strategies(going)
        self.intruder = game.moves.take(self.intruder * width + actions["attacker"] * going)
        self.steps = self.steps + going
        met = going & reduce(np.logical_or, (nodes == self.intruder for nodes in self.pursuers.T))
        escaped = going & ~met & game.is_exit.take(self.intruder)
        self.caught |= met
        self.over |= met | escaped | (self.steps == game.steps)
        sighted = game.watched.take(self.intruder)
        self.last_seen = np.where(sighted, self.intruder, self.last_seen)
        self.seen_at = np.where(sighted, self.steps, self.seen_at)
        gain = game.worth.take(self.intruder) * escaped
        return Step({"defender": 0 - gain, "attacker": gain}, self.over.copy())

    def _follow_strategies(self, going: Bools) -> None:
        # Where she has steps of her own, they have moved the pursuers in every chase, so a copy is kept.
        before = self._before if self._she_moves else self.pursuers
        for deal in self._deals:
            rows = (going if deal.rows is None else going & deal.rows).nonzero()[0]
            if len(rows):
                sightings = np.where(self.seen_at == self.steps, self.last_seen, UNSEEN).take(rows)
                known = self.memory.take(rows), self.steps.take(rows), before.take(rows, axis=0), sightings
                self.memory[rows], moved = cast(PursuitStrategy, deal.strategy).pursue(*known)
                for number, nodes in enumerate(moved.T):
                    self.pursuers[:, number][rows] = nodes
                if self._she_moves:
                    before[rows] = moved

    def counts(self) -> Mapping[str, float]:
        escaped = ~self.caught & self.game.is_exit.take(self.intruder)
        return {"chases": self.size, "captures": int(self.caught.sum()), "escapes": int(escaped.sum())}

    def scene(self, row: int) -> Scene:
        game, at = self.game, int(self.intruder[row])
        cameras = game.watched & ~game.watched.all()
        marks = np.where(game.is_exit, "exit", np.where(cameras, "camera", "")).astype(object)
        marks[self.pursuers[row]] = "pursuer"
        caption = f"Step {self.steps[row]} of {game.steps}"
        if self.over[row]:
            caption += (
                ": caught" if self.caught[row] else ": escaped" if game.is_exit[at] else ": out of time"
            )
        return Scene(
            game.names, marks.tolist(), [at], game.terrain.positions, game.terrain.edges, _MARKS, caption
        )
