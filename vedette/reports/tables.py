"""The tables that the terminal and the page share."""

from collections.abc import Container, Iterable, Mapping
from typing import Any, NamedTuple

from vedette.evaluation.cells import describe
from vedette.evaluation.records import Row, is_number, spelled
from vedette.games.base import Game
from vedette.reports.amounts import between, figure, shown_as
from vedette.reports.digest import Digest


class Span(NamedTuple):
    """A 95% interval."""

    low: float
    high: float


class Table(NamedTuple):
    header: list[str]
    rows: list[list[Any]]
    """Each entry is text, a number, a `Span` or None."""


_MOST_NOTES = 20
_PERIODS = {"park": " a trip", "pursuit": " a chase", "campaign": " a campaign", "polling": " a day"}
_SIMULATED = (
    "attacker_mean",
    "first_tenth",
    "last_tenth",
    "response_minutes",
    "wait_minutes",
    "_chance",
    "_30_days",
)
"""The endings of columns that are simulated, and may have no interval to round them by."""
_DIFFERENCE = {"difference": "difference", "difference_low": "paired 95%"}
_DEFENDERS = {
    "defender": "defender",
    "value": "value",
    "ci_low": "95% interval",
    "bound": "bound",
    "status": "status",
    "method": "method",
    "seconds": "seconds",
}
_PAIRINGS = {
    "defender": "defender",
    "attacker": "attacker",
    "mean": "mean",
    "ci_low": "95% interval",
    "exact": "exact",
}
_ATTACKER = {"attacker_mean": "attacker's mean", "attacker_exact": "attacker's exact"}
_UNSHOWN = {"ci_high", "difference_high", "versus", "plan", "notes", "rounds", "episodes", "replications"}


def defenders(shown: Digest, brief: bool = False) -> Table:
    rows = [(point.settings, row) for point in shown.points for row in point.defenders]
    if brief:
        return _table(shown, rows, _DEFENDERS | {"rational_value": "rational value"})
    columns = _DEFENDERS | _DIFFERENCE
    return _table(shown, rows, columns | _others(rows, columns))


def opponent(shown: Digest) -> str:
    """Whom the defenders' values are against."""
    if any("rational_value" in row for point in shown.points for row in point.defenders):
        return "the attacker whom she plans for"
    return "a best reply"


def notes(shown: Digest) -> list[str]:
    """The solvers' notes. One that recurs through a sweep is given once, with where it first arose."""
    found: dict[tuple[str, str], str] = {}
    in_finding = {caveat for _, caveats in shown.caveats for caveat in caveats}
    for point in shown.points:
        where = f", first with {describe(point.settings)}" if point.settings else ""
        for row in point.defenders:
            for note in (note for note in row["notes"] if note not in in_finding):
                found.setdefault((row["defender"], note), f"{row['defender']}{where}: {note}")
    lines = list(found.values())
    return lines[:_MOST_NOTES] + (["More notes are in results.json."] if len(lines) > _MOST_NOTES else [])


def pairings(shown: Digest, brief: bool = False) -> Table:
    rows = [(point.settings, row) for point in shown.points for row in point.pairings]
    if brief:
        return _table(shown, rows, _PAIRINGS)
    return _table(shown, rows, _PAIRINGS | _DIFFERENCE | _ATTACKER)


def extras(shown: Digest) -> Table:
    """What else a kind of game counts in a match, beside the mean."""
    rows = [(point.settings, row) for point in shown.points for row in point.pairings]
    counted = _others(rows, _PAIRINGS | _DIFFERENCE | _ATTACKER)
    # A total is left to results.csv where its rate is shown, as is the interval of what never happened.
    never = {f"{key}_low" for key in counted if all(row.get(key) == 0 for _, row in rows)}
    counted = {
        key: title.replace("per 30 days", "a month")
        for key, title in counted.items()
        if f"{key}_per_30_days" not in counted and key not in never
    }
    return _table(
        shown, rows if counted else [], {key: key for key in ("defender", "attacker", "mean")} | counted
    )


def learners(shown: Digest) -> Table:
    columns = {"defender": "defender", "attacker": "learner", "first_tenth": "first tenth"}
    columns |= {"last_tenth": "last tenth", "benchmark_payoff": "best exact"}
    return _table(shown, [(settings, row) for settings, rows in shown.curves for row in rows], columns)


def guards(picture: Row) -> Table:
    return Table(
        ["precinct", "chance of a guard"],
        [[name, f"{figure(100 * chance, 3)}%"] for name, chance in picture["guards"]],
    )


def period(game: Game) -> str:
    """What one round is called."""
    return _PERIODS.get(game.kind, " a round")


def failures(shown: Digest) -> Table:
    columns = {key: key for key in ("replication", "defender", "attacker", "error")}
    if shown.sweep.replications == 1:
        del columns["replication"]
    return _table(shown, [(row, row) for row in shown.failures], columns)


def _others(rows: Iterable[tuple[Row, Row]], named: Mapping[str, str]) -> dict[str, str]:
    """What else a kind of game reports. Whole tables of it are left to results.json."""
    keys = {key: None for _, row in rows for key, value in row.items() if not isinstance(value, dict | list)}
    return {
        key: "95% interval" if _is_interval(key, "low", keys) else key.replace("_", " ")
        for key in keys
        if key not in named and key not in _UNSHOWN and not key.startswith("exact_")
        if not _is_interval(key, "high", keys)
    }


def _is_interval(key: str, end: str, keys: Container[str]) -> bool:
    """Whether the key is that end of an interval, whose other end is among the keys."""
    name = key.removesuffix(f"_{end}")
    return name != key and f"{name}_low" in keys and f"{name}_high" in keys


def _table(shown: Digest, rows: list[tuple[Row, Row]], columns: dict[str, str]) -> Table:
    """Each row comes with the settings of its point. A column with nothing in it is left out."""
    sweep = shown.sweep
    if any(row.get("replications", sweep.replications) != sweep.replications for _, row in rows):
        columns = columns | {"replications": "replications"}
    kept = [key for key in columns if any(_entry(row, key) is not None for _, row in rows)]
    return Table(
        [*sweep.keys, *(columns[key] for key in kept)],
        [
            [*(_setting(settings[key]) for key in sweep.keys), *(_entry(row, key) for key in kept)]
            for settings, row in rows
        ],
    )


def _setting(value: Any) -> Any:
    return value if type(value) is int else spelled(value)


def _entry(row: Row, key: str) -> Any:
    value = row.get(key)
    if value is None:
        return None
    if _is_interval(key, "low", row):
        return Span(value, row[key.removesuffix("low") + "high"])
    if key == "seconds":
        return float(f"{value:.3g}")
    ends = "ci" if key in ("mean", "value") else key
    if type(value) is float and None not in (row.get(f"{ends}_low"), row.get(f"{ends}_high")):
        return shown_as(value, row[f"{ends}_low"], row[f"{ends}_high"])
    if type(value) is float and (
        key.endswith(_SIMULATED) or key.startswith(("votes_", "waited_", "overturned"))
    ):
        return float(f"{value:.3g}")
    return value if is_number(value) else spelled(value)


def written(entry: Any) -> str:
    if isinstance(entry, Span):
        return between(*entry)
    if isinstance(entry, float):
        return figure(entry, 5)
    return "-" if entry is None else str(entry)
