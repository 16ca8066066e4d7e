import math
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from vedette.arrays import Floats
from vedette.errors import InputError
from vedette.games.checks import Names
from vedette.games.payoffs import Payoffs
from vedette.games.routes import RoutesGame, RoutesLeakage
from vedette.games.terrain import Terrain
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


class Spec(GraphSpec):
    patrols: Count
    steps: Count
    post: Name | Position | None = None
    attack_steps: list[Count] | None = None
    leakage: RoutesLeakage | None = None

    def places(self, source: Source) -> tuple[Payoffs, Terrain]:
        """A table of cells may also say where each lies."""
        if self.map is not None or self.targets is None or self.edges is None or generated(self.targets):
            return super().places(source)
        table = read_table(source, self.targets, "targets", _CELLS)
        payoffs = payoffs_of(table)
        terrain = read_edges(source, self.edges, payoffs.names)
        if "longitude" not in table and "latitude" not in table:
            return payoffs, terrain
        places = np.column_stack([_degrees(table, "longitude", 180), _degrees(table, "latitude", 90)])
        return payoffs, replace(terrain, positions=_km_from(places[0], places), coordinates=places)

    def build(self, source: Source) -> RoutesGame:
        payoffs, terrain = self.places(source)
        game = RoutesGame(
            payoffs,
            terrain,
            self.patrols,
            self.steps,
            post=find_post(self.post, payoffs.names, terrain, source),
            attack_steps=self.attack_steps,
            leakage=self.leakage,
        )
        if game.patrols < self.patrols:
            source.note(
                f"{game.patrols:,} patrol(s) cover all that can be covered, so rosters leave out the other "
                f"{self.patrols - game.patrols:,}"
            )
        if game.left_out:
            never = game.cells.where((game.target_at < 0).all(axis=0))
            listed = f": {', '.join(never[:5])}{', ...' * (len(never) > 5)}" * bool(never)
            source.note(
                f"left out {game.left_out:,} of {game.left_out + game.attackable.sum():,} targets, which "
                f"no route reaches; {len(never):,} cell(s) are out of reach at every step{listed}"
            )
        return game
