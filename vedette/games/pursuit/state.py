"""A batch of chases, and the strategies that its pursuers can follow."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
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
            self.memory = drawn if deal.rows is None else np.where(deal.rows, drawn, self.memory)
        # A mix may later draw a defender who moves for herself, so only a plain strategy spares her steps.
        self._she_moves = not (len(deals) == 1 and deals[0].rows is None)

    def restart(self, rows: Bools, fresh: State) -> None:
        assert isinstance(fresh, PursuitState)
        self._deals, at = fresh._deals, np.flatnonzero(rows)
        for name, new in vars(fresh).items():
            if isinstance(new, np.ndarray):
                getattr(self, name)[at] = new[at]

    def movers(self) -> Sequence[str]:
        if not self._she_moves:
            return ("attacker",)
        return ROLES if self._last_orders().any() else ("defender",)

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
        flat[starts + self._node(seat)] = 1
        seen[:, -1] = self.steps / game.steps
        if seat == "defender":
            for number, nodes_of in enumerate(self.pursuers.T):
                others = self.next_pursuer != number
                flat[(starts + nodes + nodes_of)[others]] = 1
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
            self.next_pursuer = (self.next_pursuer + 1) % len(game.starts)
            if "attacker" not in actions:
                return Step({}, self.over.copy())
            going &= self.next_pursuer == 0
        self._follow_strategies(going)
        self.intruder = game.moves.take(self.intruder * width + actions["attacker"] * going)
        self.steps = self.steps + going
        met = going & (self.intruder == self.pursuers.T).any(axis=0)
        escaped = going & ~met & game.is_exit.take(self.intruder)
        self.caught |= met
        self.over |= met | escaped | (self.steps == game.steps)
        sighted = game.watched.take(self.intruder)
        self.last_seen = np.where(sighted, self.intruder, self.last_seen)
        self.seen_at = np.where(sighted, self.steps, self.seen_at)
        gain = game.worth.take(self.intruder) * escaped
        return Step({"defender": 0 - gain, "attacker": gain}, self.over.copy())

    def _follow_strategies(self, going: Bools) -> None:
        for deal in self._deals:
            rows = np.flatnonzero(going if deal.rows is None else going & deal.rows)
            if len(rows):
                steps = self.steps.take(rows)
                sightings = np.where(self.seen_at.take(rows) == steps, self.last_seen.take(rows), UNSEEN)
                known = self.memory.take(rows), steps, self._before.take(rows, axis=0), sightings
                self.memory[rows], self._before[rows] = cast(PursuitStrategy, deal.strategy).pursue(*known)
                self.pursuers[rows] = self._before.take(rows, axis=0)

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
