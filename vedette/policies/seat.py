"""What a policy is shown: the game's own observation, perhaps as a graph, and perhaps with its history."""

from collections import deque
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, Observations, one_hot
from vedette.errors import InputError, choose
from vedette.games.base import Game, Role, RoundGame, State, span
from vedette.games.checks import whole

Observed: TypeAlias = Any
"""An array with a row for each episode. For a graph, a dict of the arrays "nodes" and "edges"."""

MOST_HISTORY = 1000


@dataclass(frozen=True)
class View:
    """The form of an observation, as an environment's arguments of the same names ask for it."""

    history: int = 0
    observation: Literal["vector", "graph"] = "vector"
    extras: bool = False
    """Whether it ends with the layers that a later version of the environment adds, as `Park-v1` does."""

    def __post_init__(self) -> None:
        choose("observation", self.observation, dict.fromkeys(("vector", "graph")), "observation")
        if whole(self.history, "history") > MOST_HISTORY:
            raise InputError(f"should be at most {MOST_HISTORY:,}, got {self.history:,}", "history")


PLAIN = View()


class _PastRound(NamedTuple):
    seen: Observations
    """At the round's last decision."""
    taken: Array
    """Whether each action was taken in it."""
    struck: Array
    outcome: Array
    """A 1 to say that there was such a round, and its payoff from 0 to 1."""


class Seat:
    """One player's place at a batch of episodes. In a game without rounds, history counts decisions."""

    state: State
    """For referees. It holds much that the player may not know."""

    def __init__(self, game: Game, name: str, role: Role, history: int = 0) -> None:
        self.game, self.name, self.role, self.shape = game, name, role, game.shape(role)
        self.history = history
        self._past: deque[_PastRound] = deque(maxlen=history)

    def take(self, state: State) -> None:
        """Sit down at new episodes."""
        self.state = state
        if self.history:
            self._past.extend(self._blank(state.size) for _ in range(self.history))
            self._seen, self._taken = self._blank(state.size)[:2]

    @property
    def step(self) -> int:
        """How many decisions the player has made in the present round."""
        return self.state.decisions(self.name)

    @property
    def moving(self) -> Bools | None:
        """The episodes in which the player's next action counts, if that is not all of them."""
        return self.state.moving(self.name)

    def legal(self) -> Bools:
        return self.state.legal(self.name)

    def observe(self, view: View = PLAIN) -> Observed:
        seen = self.state.observe(self.name)
        if view is PLAIN:
            return seen
        extras = self.state.extras(self.name) if view.extras else seen[:, :0]
        return self._formed(seen, list(self._past)[: view.history], extras, view)

    def example(self, view: View) -> Observed:
        """A blank observation of one episode, which shows the shape of any other."""
        blank = self._blank(1)
        layers, terrain = self.game.extra_layers(self.role) * view.extras, self.game.terrain
        extras = np.zeros((1, 0 if terrain is None else layers * terrain.size), np.float32)
        return self._formed(blank.seen, [blank] * view.history, extras, view)

    def _formed(
        self, seen: Observations, past: list[_PastRound], extras: Observations, view: View
    ) -> Observed:
        if view.observation == "vector":
            return np.hstack([seen, *(part for each in past for part in each), extras], dtype=np.float32)
        terrain = self.game.terrain
        if terrain is None:
            raise InputError(f"this {self.game.kind} game is not played on a map", "observation")
        parts = [self.game.place_features(self.role, seen)]
        for each in past:
            parts.append(self.game.place_features(self.role, each.seen))
            parts.append(each.struck.reshape(len(seen), terrain.size, each.struck.shape[1] // terrain.size))
            parts.append(np.repeat(each.outcome[:, None], terrain.size, axis=1))
        if extras.size:
            parts.append(extras.reshape(len(seen), -1, terrain.size).swapaxes(1, 2))
        edges = terrain.edges[None].repeat(len(seen), axis=0)
        return {"nodes": np.concatenate(parts, axis=2, dtype=np.float32), "edges": edges}

    @cached_property
    def _places(self) -> int:
        """How many places the defender can be told that he struck."""
        game, rng = self.game, np.random.default_rng(0)
        if self.role == "attacker" or not game.has_rounds:
            return 0
        if not isinstance(game, RoundGame):
            return 0 if game.terrain is None else game.terrain.size
        state = game.start(1, rng)
        while not state.step({seat: state.legal(seat).argmax(axis=1) for seat in state.movers()}).closed:
            pass
        return int(state.struck().shape[1])

    def _blank(self, size: int) -> _PastRound:
        widths = self.shape.features, self.shape.actions, self._places, 2
        return _PastRound(*(np.zeros((size, width), np.float32) for width in widths))

    def note(self, actions: Ints) -> None:
        """Remember a decision, just before it is played."""
        seen, taken = self.state.observe(self.name), one_hot(actions, self.shape.actions)
        moving = np.ones((len(seen), 1), bool) if self.moving is None else self.moving[:, None]
        self._moved = moving
        self._seen, self._taken = np.where(moving, seen, self._seen), np.maximum(self._taken, taken * moving)

    def close_round(self, payoffs: Floats) -> None:
        low, high = self.game.attacker_extent if self.role == "attacker" else self.game.extent
        # In the park a day can hold several kills, and so pay less than any one trip.
        earned = np.clip((payoffs - low) / span(low, high), 0, 1)
        blank = self._blank(len(payoffs))
        struck = self.state.struck().astype(np.float32) if self._places else blank.struck
        outcome = np.column_stack([np.ones(len(payoffs)), earned])
        before = list(self._past)
        self._past.appendleft(_PastRound(self._seen, self._taken, struck, outcome))
        if not self.game.has_rounds and not self._moved.all():
            # The episodes in which the player did not move keep the history that they had.
            for new, old in zip(list(self._past), before, strict=True):
                pairs = zip(new, old, strict=True)
                self._past.append(_PastRound(*(np.where(self._moved, *pair) for pair in pairs)))
        self._seen, self._taken = blank[:2]

    def forget(self, rows: Bools) -> None:
        """Clear the history of episodes that start again."""
        if self.history:
            for part in (self._seen, self._taken, *(part for each in self._past for part in each)):
                part[rows] = 0

    def strikes(self, rounds: int) -> Array:
        """How often he struck each place in the defender's last few rounds."""
        total: Array = np.sum([each.struck for each in list(self._past)[:rounds]], axis=0)
        return total
