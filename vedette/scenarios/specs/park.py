from copy import copy
from typing import Any, Literal

from pydantic import ConfigDict

from vedette import kinds
from vedette.errors import InputError, located, unknown
from vedette.games.base import Game
from vedette.games.park import Frictions, ParkGame
from vedette.games.park.cautions import cautions
from vedette.games.park.rules import PLANNABLE
from vedette.games.park.theories import theory_of
from vedette.readers.source import Source
from vedette.readers.table import Table
from vedette.readers.tables import Layout, read_table
from vedette.scenarios.specs import GameSpec
from vedette.scenarios.specs.routes import Position, find_post
from vedette.schema import Count, Name, parse

_TRAILS = Layout(text=["from", "to"], numbers=["minutes"])


class Spec(GameSpec):
    """Keys beyond these are those of the `theory`'s kind, so one line turns such a scenario into a park."""

    model_config = ConfigDict(extra="allow")

    theory: Literal["sensors", "routes"] | None = None
    """By default `routes` if the key `patrols` is there, and otherwise `sensors`."""
    poachers: Count = 1
    season_days: Count = 90
    day_hours: float | None = None
    """By default 12, or what the routes' `steps` and `step_minutes` come to."""
    steps: Count | None = None
    posts: list[Name | Position] = []
    entries: list[Name | Position] = []
    frictions: dict[str, Any] | Literal[False] = {}

    def build(self, source: Source) -> ParkGame:
        given = dict(self.frictions or {})
        listed = given.pop("trail_minutes", False)
        with located("frictions"):
            for key in given.keys() - Frictions.model_fields.keys():
                raise InputError(unknown("key", key, [*Frictions.model_fields, "trail_minutes"]))
            trails = read_table(source, [] if listed is False else listed, "trail_minutes", _TRAILS)
            rows = list(zip(trails.text("from"), trails.text("to"), trails.numbers("minutes"), strict=True))
        game = self._park(source, given, trails, rows)
        if not game.ground.instant:
            for key, count in game.ground.parts_without.items():
                if count and getattr(self, key):
                    source.note(f"{count} unconnected part(s) hold none of the {key}, and got their own")
        for key in PLANNABLE:
            planned, simulated = getattr(game.theory, key), getattr(game, key)
            if planned and planned != simulated:
                source.note(
                    f"the rangers plan for a {key} of {planned:g}, and the park simulates {simulated:g}"
                )
        for caution in cautions(game):
            source.note(caution)
        return game

    def _theory(self, source: Source) -> Game:
        table = dict(self.model_extra or {})
        kind = self.theory or ("routes" if "patrols" in table else "sensors")
        spec: type[GameSpec] = kinds.every()[kind].part("spec")
        for key in table:
            if key not in spec.model_fields:
                raise InputError(unknown("key", key, spec.model_fields | Spec.model_fields))
        if "steps" in spec.model_fields and self.steps is not None:
            table["steps"] = self.steps
        return parse(spec, {**table, "kind": kind}).build(source)

    def _cells(self, key: str, what: str, theory: Game, source: Source) -> list[str]:
        """The names of the posts or the entries. Several positions may fall in one cell."""
        given = getattr(self, key)
        if not any(isinstance(place, Position) for place in given):
            return list(given)
        ground, noted = theory_of(theory), copy(source)
        noted.notes = []
        try:
            cells = [str(find_post(place, ground.names, ground.terrain, noted)) for place in given]
        except InputError as error:
            raise InputError(error.cause, key) from None
        for note in noted.notes:
            source.note(note.replace("the post", what, 1))
        return list(dict.fromkeys(cells))

    def _park(self, source: Source, frictions: dict[str, Any], trails: Table, rows: list[Any]) -> ParkGame:
        keys = self.model_dump(include={"poachers", "season_days", "day_hours", "steps"})
        theory = self._theory(source)
        for key, what in (("posts", "a post"), ("entries", "an entry")):
            keys[key] = self._cells(key, what, theory, source)
        try:
            return ParkGame(
                theory, False if self.frictions is False else frictions, trail_minutes=rows, **keys
            )
        except InputError as error:
            if error.place != "trail_minutes":
                raise
            with located("frictions"):
                raise trails.error(error.cause, error.row) from None
