import math
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from vedette.arrays import Floats
from vedette.errors import InputError
from vedette.games.against import Against
from vedette.games.checks import Names
from vedette.games.patrols import PatrolGame, RoutesLeakage
from vedette.games.payoffs import Payoffs
from vedette.games.routes import RoutesGame
from vedette.games.team_routes import TeamRoutesGame
from vedette.games.terrain import Terrain
from vedette.games.walks import edge_steps
from vedette.readers.maps import KM_PER_DEGREE
from vedette.readers.source import Source
from vedette.readers.table import Table
from vedette.readers.tables import Layout, read_table
from vedette.scenarios.specs.places import TARGETS, GraphSpec, generated, payoffs_of, read_edges
from vedette.schema import Count, Model, Name

_CELLS = Layout(
    text=TARGETS.text,
    numbers=[*TARGETS.numbers, "longitude", "latitude"],
    aliases={"name": ["target", "cell"], "longitude": ["long", "lon", "lng"], "latitude": ["lat"]},
)
_TEAM_KEYS = ("step_minutes", "covers", "dwell_steps", "out_of_reach", "against")


class Position(Model):
    longitude: Annotated[float, Field(ge=-180, le=180)]
    latitude: Annotated[float, Field(ge=-90, le=90)]


def _km_from(origin: Any, places: Floats) -> Floats:
    """Kilometres east and north."""
    degrees = (places - origin + 180) % 360 - 180
    km: Floats = degrees * KM_PER_DEGREE * np.array([math.cos(math.radians(origin[1])), 1])
    return km


def find_post(post: str | Position | None, names: Names, terrain: Terrain, source: Source) -> str | None:
    """The name of the cell that holds the post."""
    if not isinstance(post, Position):
        return post
    if terrain.coordinates is None:
        raise InputError("the cells have no longitude and latitude, so give a cell's name", "post")
    km = np.hypot(*_km_from([post.longitude, post.latitude], terrain.coordinates).T)
    name, away = names[int(km.argmin())], float(km.min())
    if away > max(5.0, 3 * (terrain.cell_km or 0)):
        cause = f"is {away:,.1f} km from the nearest cell, {name!r}; are longitude and latitude swapped?"
        raise InputError(cause, "post")
    source.note(f"the post is taken to be in the cell {name!r}, whose centre is {away:.1f} km away")
    return name


def _degrees(table: Table, column: str, most: int) -> Floats:
    # Degrees never reach a thousand, so a point or a comma in them is always the decimal mark.
    cells = [cell.replace(",", ".") if isinstance(cell, str) else cell for cell in table.cells(column)]
    degrees = replace(table, columns={column: cells}, decimal=".").numbers(column)
    for row in np.flatnonzero(np.abs(degrees) > most)[:1].tolist():
        raise table.error(f"should be from -{most} to {most} degrees, got {degrees[row]:g}", row, column)
    return degrees


Post = Name | Position


class Spec(GraphSpec):
    patrols: Count
    steps: Count
    post: Post | list[Post | list[Post]] | None = None
    step_minutes: Annotated[float, Field(gt=0, le=1e6)] | None = None
    covers: Literal["step", "day"] = "step"
    dwell_steps: Count = 1
    out_of_reach: Literal["open", "closed"] | None = None
    attack_steps: list[Count] | None = None
    leakage: RoutesLeakage | None = None
    against: Against | None = None

    def read_edges(self, source: Source, names: Names) -> Terrain:
        rows = self.edges if isinstance(self.edges, list) else []
        if self.step_minutes is None and any(isinstance(row, dict) and "minutes" in row for row in rows):
            raise InputError("have 'minutes', which need the key 'step_minutes' in [game]", "edges")
        return read_edges(source, self.edges, names, timed=self.step_minutes is not None)

    def places(self, source: Source) -> tuple[Payoffs, Terrain]:
        """A table of cells may also say where each lies."""
        if self.map is not None or self.targets is None or self.edges is None or generated(self.targets):
            return super().places(source)
        table = read_table(source, self.targets, "targets", _CELLS)
        payoffs = payoffs_of(table)
        terrain = self.read_edges(source, payoffs.names)
        if "longitude" not in table and "latitude" not in table:
            return payoffs, terrain
        places = np.column_stack([_degrees(table, "longitude", 180), _degrees(table, "latitude", 90)])
        return payoffs, replace(terrain, positions=_km_from(places[0], places), coordinates=places)

    def build(self, source: Source) -> PatrolGame:
        game = self._game(source)
        if game.patrols < self.patrols:
            source.note(
                f"{game.patrols:,} patrol(s) cover all that can be covered, so rosters leave out the other "
                f"{self.patrols - game.patrols:,}"
            )
        if game.terrain.minutes is not None and self.step_minutes is None:
            source.note("every edge takes one step, because the travel times need 'step_minutes'")
        if game.left_out:
            reached = np.isin(np.arange(len(game.cells)), game.cell_of[game.within_reach])
            never = game.cells.where(~reached)
            listed = f": {', '.join(never[:5])}{', ...' * (len(never) > 5)}" * bool(never)
            source.note(
                f"left out {game.left_out:,} of {game.left_out + game.attackable.sum():,} targets, which "
                f"no route reaches; {len(never):,} cell(s) are out of reach at every step{listed}"
            )
        return game

    def _game(self, source: Source) -> PatrolGame:
        payoffs, terrain = self.places(source)
        cells: dict[str, str | None] = {}

        def found(post: Any) -> Any:
            if isinstance(post, list):
                return [found(each) for each in post]
            if repr(post) not in cells:
                cells[repr(post)] = find_post(post, payoffs.names, terrain, source)
            return cells[repr(post)]

        post = found(self.post)
        shared = {"post": post, "attack_steps": self.attack_steps, "leakage": self.leakage}
        slow = (edge_steps(terrain, self.step_minutes) > 1).any()
        opened = self.out_of_reach == "open" and post is not None
        by_day = self.covers == "day" or self.dwell_steps != 1 or self.against is not None
        if slow or opened or by_day or isinstance(post, list):
            keys = {key: getattr(self, key) for key in _TEAM_KEYS}
            return TeamRoutesGame(payoffs, terrain, self.patrols, self.steps, **shared, **keys)
        game = RoutesGame(payoffs, terrain, self.patrols, self.steps, **shared)
        game.step_minutes = self.step_minutes
        return game
