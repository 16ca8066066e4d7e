"""Drawing the days to hand out."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from vedette import files
from vedette.arrays import Array
from vedette.errors import InputError, choose, located
from vedette.games.base import Game, Strategy
from vedette.games.checks import whole
from vedette.readers.text import load_json
from vedette.reports.orders.clock import Clock
from vedette.reports.orders.duties import Duties
from vedette.reports.orders.grid import as_grid
from vedette.reports.orders.places import planned_game, require_map
from vedette.reports.orders.variety import distinct_days, most_varied
from vedette.reports.tracks import as_geojson, as_gpx
from vedette.scenarios.agents import Deployed, defender_entry, deploy, played_as
from vedette.scenarios.scenario import Scenario, load
from vedette.solvers.search import Progress

MOST_DAYS = 1_000_000
MOST_BYTES = 2**29
_BATCH_BYTES = 2**22
_BATCH_ROWS = 10_000
_MAPS = {"geojson": as_geojson, "gpx": as_gpx}
_FOREIGN = {"json", "kml", "kmz", "shp", "gpkg", "xls", "xlsx", "ods", "tsv", "xml", "html", "pdf"}
"""Endings that promise a format which no roster is written in."""


def format_of(path: str | PathLike[str] | None, format: str | None = None) -> str:
    """The format asked for, else the one that the file's ending names, else CSV."""
    formats = {name: name for name in ("csv", *_MAPS)}
    if format is not None:
        return choose("format", format.lower(), formats, "format")
    ending = Path(path or "").suffix.lower().removeprefix(".")
    if ending in _FOREIGN:
        cause = f"a roster cannot be written as .{ending}; end the name in .csv, .geojson or .gpx"
        raise InputError(f"{cause}, or give the format", "out")
    return formats.get(ending, "csv")


@dataclass(frozen=True)
class Roster:
    strategy: Strategy
    days: Array
    notes: tuple[str, ...] = ()
    """What whoever hands it out should know of the strategy behind it."""
    clock: Clock | None = None

    @property
    def caveats(self) -> list[str]:
        """What the game leaves out, such as the share of the value that no team can reach."""
        return planned_game(self.strategy.game).caveats()

    @property
    def distinct_days(self) -> int:
        """How many of the days differ. Teams that only swap their routes do not make a new day."""
        return distinct_days(self.strategy.game, self.days)

    def _duties(self) -> Duties:
        return Duties(self.strategy.game, self.days, self.clock)

    def rows(self) -> list[dict[str, Any]]:
        return list(self._duties().rows())

    def csv(self) -> str:
        return "".join(self.text("csv"))

    def text(self, format: str = "csv") -> Iterator[str]:
        """The roster in pieces, as `csv`; or for a game on a map, as `geojson` or `gpx`."""
        format = format_of(None, format)
        if format == "csv":
            return self._csv()
        require_map(self.strategy.game, "format")
        return _MAPS[format](self._duties())

    def _csv(self) -> Iterator[str]:
        duties = self._duties()
        rows = (list(row.values()) for row in duties.rows())
        yield files.as_csv(duties.header, [])
        while batch := list(islice(rows, _BATCH_ROWS)):
            yield files.as_csv(batch[0], batch[1:])

    def save(self, path: str | PathLike[str], format: str | None = None, overwrite: bool = False) -> None:
        """Write it in the format that the file's ending names, unless `format` says otherwise."""
        files.write(Path(path), self.text(format_of(path, format)), overwrite)

    def save_grid(self, path: str | PathLike[str], overwrite: bool = False) -> None:
        """Write the map's cells as GeoJSON, each with its value and the strategy's coverage."""
        check_grid_name(path)
        files.write(Path(path), as_grid(self.strategy), overwrite)


def check_grid_name(path: str | PathLike[str]) -> None:
    ending = Path(path).suffix.lower().removeprefix(".")
    if ending in {"csv", "gpx", *_FOREIGN} - {"json"}:
        raise InputError(f"the grid cannot be written as .{ending}; end the name in .geojson", "grid")


def fielded_game(scenario: Scenario, defender: str | None = None) -> Game:
    """The game that a defender's roster will be for, found without solving."""
    entry = defender_entry(scenario, {"kind": "equilibrium"} if defender is None else defender)
    with located(f"defenders[{entry.label!r}]", scenario.file):
        return played_as(scenario.game_with(entry.game))


def sample(
    scenario: str | PathLike[str] | Scenario | Game,
    days: int,
    *,
    defender: str | None = None,
    sampler: str | None = None,
    seed: int | None = None,
    start: str | date | None = None,
    progress: Progress | None = None,
) -> Roster:
    """Draw a roster of days from a defender's strategy.

    Args:
        scenario: A scenario, the path of its TOML file, a built-in name, or a game.
        days: The number of days to draw.
        defender: The name of one of the scenario's defenders, a baseline, or the path of a saved plan. By
            default the equilibrium is used.
        sampler: The name of a sampler to use in place of the defender's own. If neither is given, routes
            are drawn by the most varied sampler that keeps the plan's value.
        seed: The seed of the draw. By default the system's entropy is used, because a known seed gives away
            the whole roster.
        start: The first day, as a date, a datetime, or text such as "2027-06-01T06:30+02:00". A date gives
            each row its date, and a time of day gives it a clock time too.
        progress: A function that is called now and then with the seconds spent, the best value and the best
            bound.

    Returns:
        The roster, which holds the strategy and the days drawn from it.

    Raises:
        InputError: If the scenario or an option is wrong, or if the roster would be too large.
    """
    if whole(days, "days", 1) > MOST_DAYS:
        raise InputError(f"should be at most {MOST_DAYS:,}, got {days:,}", "days")
    rng = np.random.default_rng(None if seed is None else whole(seed, "seed"))
    loaded = load(scenario)
    entry = defender_entry(loaded, {"kind": "equilibrium"} if defender is None else defender)
    entry = entry if sampler is None else entry.model_copy(update={"sampler": sampler})
    clock = None if start is None else Clock.of(start, fielded_game(loaded, defender), days)
    deployed = deploy(loaded, entry, progress)
    strategy, unvaried = most_varied(deployed.strategy) if entry.sampler is None else (deployed.strategy, ())
    drawn = [strategy.draw(1, rng)]
    with located(file=loaded.file):
        Duties(strategy.game, drawn[0], clock)
    size = max(1, drawn[0].nbytes)
    if days * size > MOST_BYTES:
        raise InputError(
            f"should be at most {MOST_BYTES // size:,} in a game this large, got {days:,}", "days"
        )
    batch = max(1, _BATCH_BYTES // size)
    drawn += [strategy.draw(min(batch, days - done), rng) for done in range(1, days, batch)]
    return Roster(strategy, np.concatenate(drawn), (*unvaried, *_notes(loaded, deployed)), clock)


def _notes(scenario: Scenario, deployed: Deployed) -> list[str]:
    solution, game = deployed.solution, deployed.strategy.game
    if solution is None:
        return _saved_notes(scenario, deployed)
    caveats = planned_game(game).caveats()
    notes = [note for note in solution.notes if note not in caveats]
    if solution.status == "time-limit":
        notes.append(_out_of_time(solution.value, solution.bound))
    if deployed.strategy is not solution.strategy.deployed() and getattr(game, "leakage", None) is not None:
        notes.append("Against a leak the sampler changes the value; `vedette run` measures it for each.")
    return notes


def _saved_notes(scenario: Scenario, deployed: Deployed) -> list[str]:
    if deployed.entry.kind != "plan":
        return []
    plan = load_json(scenario.source.read(scenario.source.path(deployed.entry.settings["plan"])))
    return [_out_of_time(plan.get("value"), plan.get("bound"))] if plan.get("status") == "time-limit" else []


def _out_of_time(value: object, bound: object) -> str:
    known = isinstance(value, int | float) and isinstance(bound, int | float)
    figures = f" at value {value:.6g}, bound {bound:.6g}" if known else ""
    return f"The solver ran out of time{figures}. A longer time_limit may give a better plan."
