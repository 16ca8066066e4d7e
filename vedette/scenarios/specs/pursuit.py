from typing import Annotated, Any

from pydantic import Field

from vedette.errors import InputError, located
from vedette.games.pursuit import PursuitGame, Roads
from vedette.readers.maps import MapSpec
from vedette.readers.roads import read_roads
from vedette.readers.source import Source
from vedette.readers.table import listed
from vedette.scenarios.specs import GameSpec
from vedette.schema import Count, Name, Number


class Spec(GameSpec):
    edges: Any = None
    nodes: Any = None
    map: MapSpec | None = None
    pursuers: list[Name]
    intruder: Name
    exits: list[Name] | dict[Name, Number]
    steps: Count
    watched: list[Name] | None = None
    step_minutes: Annotated[Number, Field(gt=0)] | None = None

    def build(self, source: Source) -> PursuitGame:
        roads = self._roads(source)
        game = PursuitGame(roads, self.pursuers, self.intruder, self.exits, self.steps, watched=self.watched)
        _note_reach(game, source)
        return game

    def _roads(self, source: Source) -> Roads:
        if (self.edges is None) == (self.map is None):
            raise InputError("give either 'edges' or a [game.map] table")
        if self.map is None:
            return read_roads(source, self.edges, self.nodes, self.step_minutes)
        for key in ("nodes", "step_minutes"):
            if getattr(self, key) is not None:
                raise InputError(f"a map lays out its own cells, one step apart; remove {key!r}", key)
        with located("map"):
            for key in sorted(self.map.model_fields_set & {"covered", "uncovered"}):
                raise InputError("changes nothing in a chase, where only the exits have a worth", key)
            if self.map.off_road_kmh is not None:
                raise InputError("changes nothing in a chase, where cells are one step apart", "off_road_kmh")
            payoffs, terrain = self.map.build(source)
        return Roads.of_terrain(terrain, payoffs.names)


def _note_reach(game: PursuitGame, source: Source) -> None:
    closed = [game.names[node] for node in game.exits if game.arrivals[node] > game.steps]
    if len(closed) == len(game.exits):
        nearest = game.roads.distances(game.exits)[game.origin]
        why = "no road leads to one" if nearest == float("inf") else f"the nearest takes {nearest:,.0f}"
        source.note(f"the intruder can reach no exit in {game.steps} step(s), so the value is 0; {why}")
    elif closed:
        source.note(
            f"the intruder cannot reach {len(closed):,} of the {len(game.exits):,} exits in {game.steps} "
            f"step(s) without passing another: {listed(closed)}"
        )
