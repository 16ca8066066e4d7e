"""The rules of an election day that do not change while it runs."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np

from vedette.arrays import Array, Floats, Ints, frozen
from vedette.errors import InputError, located
from vedette.games.base import Game, Role, Shape
from vedette.games.checks import whole
from vedette.games.polling.frictions import Frictions
from vedette.games.precincts import PrecinctsGame
from vedette.schema import parse

HOUR = 60.0
MOST_HOURS = 24
MOST_BALLOTS = 10_000_000
MOST_CREWS = 10_000


class PollingRules(Game):
    """All of `PollingGame` but its days, which are built on this. Time is in minutes from opening."""

    kind = "polling"
    batched = False
    deals_days = True

    def __init__(
        self,
        theory: Game,
        frictions: Frictions | Mapping[str, Any] | Literal[False] | None = None,
        *,
        crews: int = 0,
        hours: int = 13,
    ) -> None:
        if not isinstance(theory, PrecinctsGame):
            raise InputError(f"an election day needs a precincts game, not {getattr(theory, 'kind', theory)}")
        self.theory, self.names = theory, theory.names
        self.crews, self.hours = whole(crews, "crews"), whole(hours, "hours", 1)
        for key, most in (("crews", MOST_CREWS), ("hours", MOST_HOURS)):
            if getattr(self, key) > most:
                raise InputError(f"should be at most {most:,}, got {getattr(self, key):,}", key)
        if frictions is False:
            self.crews = 0
        self.closing = HOUR * self.hours
        with located("frictions"):
            given = frictions.in_force() if isinstance(frictions, Frictions) else dict(frictions or {})
            if isinstance(given.get("arrivals"), tuple | np.ndarray):
                given["arrivals"] = np.asarray(given["arrivals"]).tolist()
            self.frictions = parse(Frictions, given)
            self.arrived_by = self._arrived_by()
            """The share of voters who have come by the start of each hour, and by closing."""
        self.ballots: Ints = frozen(theory.votes.sum(axis=2), np.int64)
        """By outcome and precinct, as are `stations` and `stopped`."""
        self.most_ballots = int(self.ballots.sum(axis=1).max())
        if self.most_ballots > MOST_BALLOTS:
            raise InputError(
                f"an election day may have at most {MOST_BALLOTS:,} ballots, since each is a voter who is "
                f'simulated, and this has {self.most_ballots:,}; kind = "precincts" has no such limit'
            )
        self.expected_ballots: Floats = frozen(theory.probabilities @ self.ballots)
        """All that the defender knows of each precinct's size."""
        stations = np.ceil(np.round(self.ballots / (self.frictions.voters_per_station or 1), 9))
        self.stations: Ints = frozen(np.maximum(stations, self.ballots > 0), np.int64)
        stopped = np.floor(np.round(self.frictions.outage_share * self.stations, 9) + 0.5)
        self.stopped: Ints = frozen(stopped, np.int64)
        """The stations that an attack stops."""

    def _arrived_by(self) -> Floats:
        weights = [1.0] * self.hours if self.frictions.arrivals is None else self.frictions.arrivals
        if len(weights) != self.hours:
            cause = f"has {len(weights)} weight(s), but 'hours' is {self.hours}; give one for each hour"
            raise InputError(cause, "arrivals")
        if not any(weights):
            raise InputError("are all 0, so nobody would come to vote", "arrivals")
        sums = np.cumsum([0.0, *weights])
        return frozen(sums / sums[-1])

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """It never changes, so copies of a running day share it."""
        return self

    @property
    def extent(self) -> tuple[float, float]:
        return self.theory.extent

    @property
    def plan_kinds(self) -> tuple[str, ...]:
        return self.kind, self.theory.kind

    @cached_property
    def queues_form(self) -> bool:
        """Whether anyone can have to wait at a precinct that has no outage."""
        return bool(self.frictions.service_minutes and (self.stations < self.ballots).any())

    @cached_property
    def equals_theory(self) -> bool:
        """Whether an attack at opening loses the whole precinct, and no other vote is ever lost."""
        impatient = self.queues_form and self.frictions.patience_minutes is not None
        return not (self.crews or impatient or (self.stopped < self.stations).any())

    def still_to_come(self, minute: float) -> Floats:
        """The voters whom each precinct expects after this time."""
        share = np.interp(minute / HOUR, np.arange(self.hours + 1), self.arrived_by)
        return self.expected_ballots * (1 - float(share))

    def shape(self, role: Role) -> Shape:
        count, own = len(self.names), self.theory.shape(role)
        if role == "defender":
            dispatches = (2 * self.theory.attacks + self.hours + self.theory.attacks) * bool(self.crews)
            return Shape(own.steps + dispatches, own.actions, own.features + 3 * count + 3)
        return Shape(own.steps + self.theory.attacks, own.actions + self.hours, own.features + 2 * count)

    def summary(self) -> dict[str, Any]:
        facts = {**self.theory.summary(), "ballots": round(float(self.expected_ballots.sum()))}
        if self.frictions.voters_per_station is not None:
            facts["stations"] = round(float(self.theory.probabilities @ self.stations.sum(axis=1)))
        return {**facts, "hours": self.hours, "crews": self.crews, "frictions": self.frictions.in_force()}

    def caveats(self) -> list[str]:
        return self.theory.caveats()

    def caveat_figures(self) -> dict[str, float]:
        return self.theory.caveat_figures()

    def roster(self, days: Array) -> tuple[Sequence[str], Iterator[Sequence[Any]]]:
        return self.theory.roster(days)
