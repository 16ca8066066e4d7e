"""Drawing the days to hand out."""

from collections.abc import Iterator
from dataclasses import dataclass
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
from vedette.reports.tracks import Tracked, as_geojson, as_gpx
from vedette.scenarios.agents import defender_entry, deploy
from vedette.scenarios.scenario import Scenario, load
from vedette.solvers.search import Progress, Solution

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

    def rows(self) -> list[dict[str, Any]]:
        header, rows = self.strategy.game.roster(self.days)
        return [dict(zip(header, row, strict=True)) for row in rows]

    def csv(self) -> str:
        return "".join(self.text("csv"))

    def text(self, format: str = "csv") -> Iterator[str]:
        """The roster in pieces, as `csv`; or for routes over the ground, as `geojson` or `gpx`."""
        game, format = self.strategy.game, format_of(None, format)
        if format == "csv":
            return self._csv()
        if not isinstance(game, Tracked):
            raise InputError(f"a {game.kind} game has no routes to put on a map; use csv", "format")
        return _MAPS[format](game.tracks(self.days))

    def _csv(self) -> Iterator[str]:
        header, rows = self.strategy.game.roster(self.days)
        yield files.as_csv(header, [])
        while batch := list(islice(rows, _BATCH_ROWS)):
            yield files.as_csv(batch[0], batch[1:])

    def save(self, path: str | PathLike[str], format: str | None = None, overwrite: bool = False) -> None:
        """Write it in the format that the file's ending names, unless `format` says otherwise."""
        files.write(Path(path), self.text(format_of(path, format)), overwrite)


def sample(
    scenario: str | PathLike[str] | Scenario | Game,
    days: int,
    *,
    defender: str | None = None,
    sampler: str | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
) -> Roster:
    """Draw a roster of days from a defender's strategy.

    Args:
        scenario: A scenario, the path of its TOML file, a built-in name, or a game.
        days: The number of days to draw.
        defender: The name of one of the scenario's defenders, a baseline, or the path of a saved plan. By
            default the equilibrium is used.
        sampler: The name of a sampler to use in place of the defender's own.
        seed: The seed of the draw. By default the system's entropy is used, because a known seed gives away
            the whole roster.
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
    deployed = deploy(loaded, entry, progress)
    strategy = deployed.strategy
    drawn = [strategy.draw(1, rng)]
    with located(file=loaded.file):
        strategy.game.roster(drawn[0])
    size = max(1, drawn[0].nbytes)
    if days * size > MOST_BYTES:
        raise InputError(
            f"should be at most {MOST_BYTES // size:,} in a game this large, got {days:,}", "days"
        )
    batch = max(1, _BATCH_BYTES // size)
    drawn += [strategy.draw(min(batch, days - done), rng) for done in range(1, days, batch)]
    return Roster(strategy, np.concatenate(drawn), _notes(deployed.solution, strategy))


def _notes(solution: Solution | None, strategy: Strategy) -> tuple[str, ...]:
    if solution is None:
        return ()
    notes = list(solution.notes)
    if solution.status == "time-limit":
        notes.append(f"The solver ran out of time at value {solution.value:.6g}, bound {solution.bound:.6g}.")
    if strategy is not solution.strategy.deployed() and getattr(strategy.game, "leakage", None) is not None:
        notes.append("Against a leak the sampler changes the value; `vedette run` measures it for each.")
    return tuple(notes)
