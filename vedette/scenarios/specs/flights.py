from collections import Counter
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from vedette.errors import located
from vedette.games.checks import Names, spaced
from vedette.games.flights import FlightsGame, layover
from vedette.games.generators import covariant_payoffs
from vedette.games.leakage import LeakageSpec
from vedette.games.payoffs import Payoffs
from vedette.games.timetable import Timetable, made_up_timetable
from vedette.readers.grid import fold
from vedette.readers.source import Source
from vedette.readers.tables import Layout, read_table
from vedette.readers.times import read_times
from vedette.scenarios.specs import GameSpec
from vedette.scenarios.specs.places import TARGETS, generated, payoffs_of
from vedette.schema import Count, Model, Name, Number, Seed, parse

_FLIGHTS = Layout(
    text=["name", "origin", "destination", "departure", "arrival", "date"],
    numbers=TARGETS.numbers,
    rare=["year", "month", "day", "arrival_date"],
    keep_ignored=True,
    aliases={
        **TARGETS.aliases,
        "origin": ["from"],
        "destination": ["dest", "to"],
        "departure": ["CRSDepTime", "scheduled departure", "sched dep time", "departure time", "dep time"],
        "arrival": ["CRSArrTime", "scheduled arrival", "sched arr time", "arrival time", "arr time"],
        "date": ["flight date", "FL_DATE", "departure date", "dep date"],
        "day": ["DayofMonth"],
        "arrival_date": ["arr date"],
    },
)


class _MadeUp(Model):
    generate: Literal["timetable"]
    count: Annotated[int, Field(ge=2, le=1_000_000)]
    cities: Annotated[int, Field(ge=1, le=1_000_000)]
    correlation: Annotated[float, Field(ge=-1, le=0)] = -1.0
    seed: Seed = 0


class Spec(GameSpec):
    targets: Any
    marshals: Count
    bases: Annotated[list[Name], Field(min_length=1)]
    layover_minutes: list[Number]
    attack_legs: list[str] = ["outbound", "return"]
    leakage: LeakageSpec | None = None
    date_format: Name | None = None

    def build(self, source: Source) -> FlightsGame:
        game = FlightsGame(
            *(self._made_up() if generated(self.targets) else self._read(source)),
            self.marshals,
            [spaced(base) for base in self.bases],
            self.layover_minutes,
            attack_legs=self.attack_legs,
            leakage=self.leakage,
        )
        if left := game.left_out:
            source.note(
                f"left out {len(left):,} of {len(left) + len(game.names):,} flights, which are in no round "
                f"trip ({game.off_base:,} of them touch no base): "
                f"{', '.join(left[:5])}{', ...' * (len(left) > 5)}"
            )
        return game

    def _made_up(self) -> tuple[Payoffs, Timetable]:
        window = layover(self.layover_minutes)
        with located("targets"):
            spec = parse(_MadeUp, self.targets)
            timetable = made_up_timetable(spec.count, self.bases, spec.cities, window, spec.seed)
        names = [f"{leg}{number}" for leg in ("out", "back") for number in range(1, spec.count // 2 + 1)]
        payoffs = covariant_payoffs(spec.count, spec.correlation, spec.seed)
        return payoffs.take(np.arange(spec.count), names), timetable

    def _read(self, source: Source) -> tuple[Payoffs, Timetable]:
        table = read_table(source, self.targets, "targets", _FLIGHTS)
        if not len(table):
            raise table.error("there are no flights")
        origins, destinations = table.text("origin"), table.text("destination")
        spellings: dict[str, str] = {}
        for column, airports in (("origin", origins), ("destination", destinations)):
            for row, airport in enumerate(airports):
                if (first := spellings.setdefault(fold(airport) or airport, airport)) != airport:
                    raise table.error(f"{airport!r} is also written {first!r}; spell it one way", row, column)
        departures, arrivals, labels = read_times(table, source, self.date_format)
        names = None
        if "name" not in table:
            used: Counter[str] = Counter()
            made = []
            for name in map("{}-{} {}".format, origins, destinations, labels):
                used[name] += 1
                made.append(name if used[name] == 1 else f"{name} ({used[name]})")
            names = Names(made, "flight")
        return payoffs_of(table, names), Timetable(origins, destinations, departures, arrivals, labels)
