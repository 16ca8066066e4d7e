"""Working out one cell of a sweep, wherever it runs. Nothing here touches the disk once a job is prepared."""

import copy
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from time import perf_counter
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np

from vedette import kinds
from vedette.errors import InputError
from vedette.evaluation.intervals import interval, of_difference
from vedette.evaluation.matches import Pairing, match
from vedette.evaluation.records import Cell, Row, empty_cell, extents_of, plain, spelled
from vedette.games.scale import TOLERANCE
from vedette.policies.catalogue import policies
from vedette.readers.source import Source
from vedette.scenarios.agents import Deployed, check_entries, deploy
from vedette.scenarios.plans import as_plan
from vedette.scenarios.scenario import Scenario
from vedette.scenarios.sweep import Sweep, read_sweep
from vedette.solvers.family import family
from vedette.solvers.search import Progress

T = TypeVar("T")
Tasks: TypeAlias = Callable[[str], Progress | None]
"""Is told of each task, and may return a solver's callback for it."""

_CURVE_POINTS = 25
_MOST_PICTURES = 12
_TRIES = 50


def quiet(task: str) -> None:
    """Shows no progress."""


class _Snapshot(Source):
    """Once sealed it reads nothing more, so every cell sees the files that were fingerprinted."""

    def __init__(self, source: Source) -> None:
        vars(self).update({key: copy.copy(value) for key, value in vars(source).items()})
        self.sealed = False
        self._unread: dict[str, str] = {}

    def read(self, path: Path) -> bytes:
        if self.sealed and path not in self.files:
            raise InputError(self._unread.get(str(path), "was not read when the run began"), file=path)
        try:
            return super().read(path)
        except InputError as error:
            self._unread[str(path)] = error.cause
            raise


@dataclass(frozen=True)
class Job:
    """All that a worker needs: the scenario with the bytes of its files, and the sweep over it."""

    scenario: Scenario
    sweep: Sweep
    notes: list[str]
    illustrate: Callable[[Scenario, Deployed, Sequence[Row]], Row] | None = None
    """Pictures a defender for the report, and replays one of the pairings that it is given."""
    registered: list[kinds.Kind] = field(default_factory=kinds.added)
    """What was registered here, which a worker may not have."""

    @cached_property
    def _private(self) -> dict[str, str]:
        file = self.scenario.file
        return self.scenario.source.private_paths() | ({str(file): file.name} if file else {})

    def public(self, value: T) -> T:
        """Plain data with no folder of this machine in it, since reports get passed on."""
        hidden: Any = value
        if isinstance(value, str):
            for path in sorted((path for path in self._private if path in value), key=len, reverse=True):
                hidden = hidden.replace(path, self._private[path])
        elif isinstance(value, dict):
            hidden = {key: self.public(item) for key, item in value.items()}
        elif isinstance(value, list | tuple):
            hidden = type(value)(map(self.public, value))
        return cast(T, hidden)

    @cached_property
    def shown_sweep(self) -> Sweep:
        return replace(self.sweep, axes=self.public(self.sweep.axes))

    @property
    def illustrated(self) -> list[int]:
        """The cells whose strategies are drawn: the two ends of the first axis."""
        stride = self.sweep.size // self.sweep.shape[0] if self.sweep.axes else self.sweep.size
        return sorted({0, self.sweep.size - stride})


def prepare(scenario: Scenario) -> Job:
    """Read every file that the sweep names, and refuse a sweep in which no cell can work."""
    sweep = read_sweep(scenario)
    # Each variant copies the document, and a long sweep would be copied once for each of its cells.
    base = scenario.rewritten({"sweep": {}})
    base.source = snapshot = _Snapshot(scenario.source)
    errors: list[InputError] = []
    seeds: set[str] = set()
    for points in _samples(sweep):
        for point in islice(points, _TRIES):
            try:
                variant, found = sweep.variant(base, point * sweep.replications)
                check_entries(variant)
            except InputError as error:
                errors = errors or [error]
            else:
                seeds.update(found)
                break
    if not seeds:
        if sweep.axes:
            first = describe(sweep.settings(0))
            errors[0].cause += f" (in the sweep, at {first}; no other cell works either)"
        raise errors[0]
    snapshot.sealed = True
    notes = [*snapshot.notes, *(f"some cells will fail: {error}" for error in errors)]
    if sweep.replications > 1 and sweep.reseed:
        if redrawn := sorted(seeds - {"simulation.seed"}):
            notes.append(f"each replication draws a new game, through {', '.join(redrawn)}")
        else:
            notes.append("every replication has the same game; write a `seed` in a generator to redraw it")
    return Job(base, sweep, notes)


def _samples(sweep: Sweep) -> Iterator[Iterator[int]]:
    """Sets of points to try until one works: any at all, then those with each value that may name a file."""
    yield iter(range(sweep.points))
    yield iter(range(sweep.points - 1, -1, -max(1, sweep.points // _TRIES)))
    block = sweep.points
    for axis, length in zip(sweep.axes, sweep.shape, strict=True):
        stride = block // length
        for step in range(length):
            if any(isinstance(values[step], str | list | dict) for values in axis.values()):
                starts = range(step * stride, sweep.points, block)
                yield (start + offset for start in starts for offset in range(stride))
        block = stride


def describe(settings: Row) -> str:
    return ", ".join(f"{key} = {spelled(value)}" for key, value in settings.items())


def work_cell(job: Job, index: int, tasks: Tasks = quiet) -> Cell:
    """One cell of a sweep. What fails is recorded, and the other defenders and attackers still play."""
    kinds.restore(job.registered)
    cell = empty_cell()
    with _recorded(cell, True):
        scenario, seeds = job.sweep.variant(job.scenario, index)
        cell = combine([_field(job, index, scenario, name, tasks) for name in scenario.defenders], seeds)
    cell["failures"] = job.public(cell["failures"])
    return cell


def work_defender(job: Job, name: str, tasks: Tasks = quiet) -> Cell:
    """One defender's part of a job that has a single cell. Errors are raised."""
    kinds.restore(job.registered)
    return _field(job, 0, job.sweep.variant(job.scenario, 0)[0], name, tasks)


def combine(parts: Sequence[Cell], seeds: dict[str, int]) -> Cell:
    """Join the defenders' parts of a cell, and compare each defender with the first, episode by episode."""
    cell = empty_cell()
    cell["seeds"], cell["scale"] = seeds, max(part["scale"] for part in parts)
    for key in ("defenders", "pairings", "curves", "pictures", "plans", "failures", "extents"):
        cell[key].extend(row for part in parts for row in part[key])
    cell["caveats"] = list(dict.fromkeys(text for part in parts for text in part.get("caveats", ())))
    firsts = {row["attacker"]: (row["defender"], row["totals"]) for row in parts[0]["pairings"]}
    extents = extents_of(cell)
    for row in cell["pairings"]:
        totals, lengths = row.pop("totals"), row.pop("lengths")
        versus, theirs = firsts.get(row["attacker"], (row["defender"], None))
        figures: tuple[Any, ...] = (None,) * 4
        if versus != row["defender"]:
            extent = of_difference(
                extents[row["defender"], row["attacker"]], extents[versus, row["attacker"]]
            )
            figures = versus, *interval(totals - theirs, lengths, extent)
        row.update(zip(("versus", "difference", "difference_low", "difference_high"), figures, strict=True))
    joined: Cell = plain(cell)
    return joined


@contextmanager
def _recorded(
    cell: Cell, carry_on: bool, defender: str | None = None, attacker: str | None = None
) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if not carry_on:
            raise
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        cell["failures"].append({"defender": defender, "attacker": attacker, "error": cause})


def _field(job: Job, index: int, scenario: Scenario, name: str, tasks: Tasks) -> Cell:
    part, carry_on = empty_cell(), job.sweep.size > 1
    with _recorded(part, carry_on, name):
        start = perf_counter()
        deployed = deploy(scenario, name, tasks(f"Solving {name}"))
        part["scale"] = deployed.strategy.game.payoff_range
        part["caveats"] = deployed.strategy.game.caveats()
        part["defenders"].append(_assess(deployed, perf_counter() - start))
        if deployed.solution is not None:
            part["plans"].append({"defender": name, "text": as_plan(deployed.solution)})
        pairings = []
        for label, entry in scenario.attackers.items() if job.sweep.simulate else ():
            tasks(f"Playing {name} against {label}")
            with _recorded(part, carry_on, name, label):
                pairings.append(match(scenario, deployed, entry))
        for pairing in pairings:
            episodes = {"totals": pairing.episodes.defender, "lengths": pairing.episodes.lengths}
            part["extents"].append({"defender": name, "attacker": pairing.attacker, "extent": pairing.extent})
            part["pairings"].append({**pairing.describe(), **episodes})
            if scenario.attackers[pairing.attacker].kind in policies(deployed.strategy.game).learners:
                part["curves"].append(_curve(scenario, pairing, pairings))
        if job.illustrate and index in job.illustrated and name in list(scenario.defenders)[:_MOST_PICTURES]:
            tasks(f"Drawing {name}")
            leads = index == job.illustrated[-1] and name == next(iter(scenario.defenders))
            part["pictures"].append(job.illustrate(scenario, deployed, part["pairings"] if leads else []))
    return part


def _assess(deployed: Deployed, seconds: float) -> Row:
    entry, strategy, solution = deployed.entry, deployed.strategy, deployed.solution
    row: Row = {"defender": entry.label, "value": None, "bound": None, "status": None}
    row |= {"method": entry.kind, "seconds": seconds, "notes": [], **strategy.game.caveat_figures()}
    if solution is not None:
        row |= {
            key: getattr(solution, key) for key in ("value", "bound", "status", "method", "seconds", "notes")
        }
    if solution is not None and entry.sampler is None:
        return {**row, **solution.figures}
    # A baseline has no value yet, and another sampler may earn more or less than the solver's own draws.
    solvers, row["value"] = family(strategy.game), None
    with suppress(InputError):
        if not strategy.only_draws or hasattr(strategy, "value"):
            row["value"] = solvers.value(strategy)
            row |= solvers.figures(strategy) if solvers.figures else {}
    if solution is not None:
        note = f"Drawn by {entry.sampler}; the value before resampling was {solution.value:.6g}."
        row["notes"] = [*solution.notes, note]
        if (
            row["value"] is not None
            and solution.bound - row["value"] <= TOLERANCE * strategy.game.payoff_range
        ):
            row["status"] = "optimal"
        elif solution.status == "optimal":
            row["status"] = "approximate"
    return row


def _curve(scenario: Scenario, pairing: Pairing, others: Sequence[Pairing]) -> Row:
    """A learner's payoff through an episode, beside the most that an attacker who sees the same expects."""
    curve, leakage = pairing.episodes.curve, scenario.attackers[pairing.attacker].leakage
    known = [
        (other.expected.attacker, other.attacker)
        for other in others
        if other.expected is not None and scenario.attackers[other.attacker].leakage == leakage
    ]
    best, benchmark = max(known, key=lambda pair: pair[0], default=(None, None))
    bins = np.array_split(np.arange(len(curve)), min(len(curve), _CURVE_POINTS))
    tenth = max(1, len(curve) // 10)
    return {
        "defender": pairing.defender,
        "attacker": pairing.attacker,
        "first_tenth": curve[:tenth].mean(),
        "last_tenth": curve[-tenth:].mean(),
        "benchmark": benchmark,
        "benchmark_payoff": best,
        "rounds": [rounds.mean() + 1 for rounds in bins],
        "payoffs": [curve[rounds].mean() for rounds in bins],
    }
