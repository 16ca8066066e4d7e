"""Pursuit as a game that can be played."""

from collections.abc import Mapping

from vedette.arrays import Bools, Rng
from vedette.games.base import State, Terms
from vedette.games.pursuit.rules import PursuitRules
from vedette.games.pursuit.state import PursuitState


class PursuitGame(PursuitRules):
    """An intruder runs for an exit, and the defender's pursuers try to meet him first.

    In each step everyone at once moves along a road or stays. He is caught if he then shares a node with a
    pursuer, at an exit too. An escape costs her the exit's worth, and anything else pays 0. He sees nothing
    of the pursuers once they start.

    Args:
        roads: A NetworkX graph, rows of two nodes and perhaps their minutes, or `Roads`.
        pursuers: The node where each starts.
        intruder: The node where he starts.
        exits: Nodes, each worth 1, or a mapping from each to its worth.
        steps: How many steps he has.
        watched: The nodes where she sees him after a step. By default, all.
        step_minutes: How long a step is, if roads have `minutes`. Each takes a whole number of steps.
    """

    def start(self, size: int, rng: Rng) -> State:
        return PursuitState(self, size)

    def begin(self, size: int, rng: Rng, terms: Terms) -> State:
        return PursuitState(self, size, terms.deals)

    def restart(self, state: State, rows: Bools, rng: Rng, terms: Terms) -> None:
        assert isinstance(state, PursuitState)
        state.start_again(rows, terms.deals)

    def figures(self, counts: Mapping[str, float]) -> dict[str, float | None]:
        """The rest of the chases ran out of time."""
        chases = counts["chases"]
        return {"capture_chance": counts["captures"] / chases, "escape_chance": counts["escapes"] / chases}
