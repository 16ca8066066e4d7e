"""A policy that scores each place on a map with the same few weights, and so plays on any map."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Self

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, draw_rows
from vedette.errors import InputError
from vedette.games.base import Game, Role
from vedette.games.terrain import Terrain
from vedette.policies.attacker import logit
from vedette.policies.policy import Policy
from vedette.policies.seat import Observed, Seat, View

VIEW = View(observation="graph", extras=True)
_SHARPNESS = 10.0
_STEP_COST = 0.1
_MOST_DENSE = 200


@dataclass(frozen=True, eq=False)
class PlaceWeights:
    """For each kind of action, weights on the features of `observation="graph"`.

    An action that points at a place has three rows. The place scores the first row times its own features,
    plus the second times the mean of its neighbours'. That is scaled by 1 plus the third times its own. An
    action with no place has one row, on the mean of all places. A move scores the best place that it leads
    toward, less a cost for each further step.
    """

    rows: tuple[Floats, ...]
    haste: float | None = None
    """For moves, the logarithm of how much dearer than usual a step is."""

    @classmethod
    def blank(cls, game: Game, role: Role) -> Self:
        """The weights that fit a game, all 0, which play at random."""
        nodes = Seat(game, role, role).example(VIEW)["nodes"]
        aims = game.aims(role, nodes)
        placed = (aims.places[0, aims.kinds == kind].max() >= 0 for kind in range(aims.kinds.max() + 1))
        rows = tuple(np.zeros((3 if each else 1, nodes.shape[2])) for each in placed)
        return cls(rows, 0.0 if aims.moves else None)

    def checked(self, game: Game, role: Role) -> Self:
        blank = self.blank(game, role)
        wanted, given = ([each.shape for each in weights.rows] for weights in (blank, self))
        if wanted != given:
            cause = (
                f"fit a game with other features or actions; this one needs the shapes {wanted}, not {given}"
            )
            raise InputError(cause, "places")
        if (blank.haste is None) != (self.haste is None):
            raise InputError("should be a number if the actions are moves, and null if they are not", "haste")
        return self

    def flat(self) -> Floats:
        return np.concatenate(
            [*(each.ravel() for each in self.rows), [self.haste] * (self.haste is not None)]
        )

    def filled(self, flat: Floats) -> "PlaceWeights":
        """The same shape, with these numbers."""
        parts = np.split(flat, np.cumsum([each.size for each in self.rows]))
        rows = tuple(part.reshape(each.shape) for part, each in zip(parts, self.rows, strict=False))
        return PlaceWeights(rows, None if self.haste is None else float(flat[-1]))


class _Map:
    def __init__(self, terrain: Terrain) -> None:
        from scipy.sparse import csr_array, diags_array

        links = csr_array((np.ones(len(terrain.edges)), terrain.edges.T), (terrain.size,) * 2)
        self._links = links + links.T
        means = diags_array(1 / np.maximum(1, self._links.sum(axis=1))) @ self._links
        self.means = means.toarray() if terrain.size <= _MOST_DENSE else means
        self._all = self._find(np.arange(terrain.size)) if terrain.size <= 10 * _MOST_DENSE else None

    def _find(self, places: Ints) -> Array:
        from scipy.sparse.csgraph import dijkstra

        steps: Array = dijkstra(self._links, indices=places, unweighted=True).astype(np.float32)
        return steps

    def steps(self, places: Ints) -> Array:
        """From each of these places (rows) to every place."""
        return self._find(places) if self._all is None else self._all[places]


_map_of = lru_cache(maxsize=32)(lambda game: _Map(game.terrain))


class PlacePolicy(Policy):
    """Draws each legal action with a chance that grows with its score."""

    view = VIEW

    def __init__(self, weights: PlaceWeights, game: Game, role: Role) -> None:
        self.weights, self._game, self._role = weights, game, role

    def __deepcopy__(self, memo: dict[int, Any]) -> "PlacePolicy":
        return PlacePolicy(self.weights, self._game, self._role)

    def act_in_seat(self, seat: Seat) -> Ints:
        mask = seat.legal()
        if np.count_nonzero(mask) == len(mask):
            only: Ints = mask.argmax(axis=1)
            return only
        return self.act(seat.observe(VIEW), mask, seat.step)

    def act(self, observation: Observed, mask: Bools, step: int) -> Ints:
        scores = self._scores(observation["nodes"], mask)
        if len(scores) > 1:
            return draw_rows(logit(scores), self.rng)
        # The greatest score, after Gumbel noise, is a draw by the same chances.
        actions: Ints = (scores + self.rng.gumbel(size=scores.shape)).argmax(axis=1)
        return actions

    def chances(self, observation: Observed, mask: Bools) -> Floats:
        return logit(self._scores(observation["nodes"], mask))

    def _scores(self, nodes: Array, mask: Bools) -> Floats:
        aims, ground, haste = self._game.aims(self._role, nodes), _map_of(self._game), self.weights.haste
        scores = np.full(mask.shape, -np.inf)
        for kind, weights in enumerate(self.weights.rows):
            rows, actions = (mask & (aims.kinds == kind)).nonzero()
            if not len(rows):
                continue
            if len(weights) == 1:
                scores[rows, actions] = (nodes.mean(axis=1) @ weights[0])[rows]
                continue
            own, near, scale = (nodes @ weights.T).transpose(2, 0, 1)
            worth = (own + (ground.means @ near.T).T) * (1 + scale)
            places = aims.places[rows if len(aims.places) > 1 else 0, actions]
            if haste is None:
                scores[rows, actions] = worth[rows, places]
            else:
                cost = _STEP_COST * np.exp(min(max(haste, -20), 20))
                scores[rows, actions] = (worth[rows] - cost * ground.steps(places)).max(axis=1)
        scores *= _SHARPNESS
        return scores
