"""What an environment shows of one seat."""

from typing import Any

import numpy as np
from gymnasium import spaces

from vedette.errors import InputError
from vedette.policies.seat import PLAIN, Observed, Seat, View


class Window:
    """One seat's spaces, and its observations in the form that they promise."""

    def __init__(self, seat: Seat, view: View, redraws: bool = False) -> None:
        self.view, shape, example = view, seat.shape, seat.example(view)
        self.action_space: spaces.Discrete[np.int64] = spaces.Discrete(shape.actions)
        self.observation_space: spaces.Space[Any]
        if view.observation == "vector":
            low, high = (min(shape.low, 0), max(shape.high, 1)) if view.history else (shape.low, shape.high)
            self.observation_space = spaces.Box(low, high, example.shape[1:], np.float32)
            return
        places, edges = example["nodes"].shape[1], example["edges"].shape[1]
        # A new map of as many places may have more edges. Rows of -1 fill what is left.
        self._edges = min(places * (places - 1) // 2, 4 * max(edges, places)) if redraws else edges
        self.observation_space = spaces.Dict(
            nodes=spaces.Box(0, 1, example["nodes"].shape[1:], np.float32),
            edges=spaces.Box(-1, places - 1, (self._edges, 2), np.int64),
        )

    def observe(self, seat: Seat) -> Observed:
        if self.view is PLAIN:
            return seat.state.observe(seat.name)
        seen = seat.observe(self.view)
        if self.view.observation == "graph" and (spare := self._edges - seen["edges"].shape[1]):
            if spare < 0:
                raise InputError(
                    f"made a map with over {self._edges} edges, which is the most here", "scenario"
                )
            seen["edges"] = np.pad(seen["edges"], ((0, 0), (0, spare), (0, 0)), constant_values=-1)
        return seen

    def observe_one(self, seat: Seat) -> Observed:
        if self.view is PLAIN:
            return seat.state.observe(seat.name)[0]
        seen = self.observe(seat)
        return {key: part[0] for key, part in seen.items()} if isinstance(seen, dict) else seen[0]


def view_of(history: int, observation: Any, extras: bool = False) -> View:
    """`PLAIN` itself for the defaults, which seats recognise and pass straight through."""
    view = View(history, observation, extras)
    return PLAIN if view == PLAIN else view
