"""The rules of a campaign that do not change while it runs."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vedette.arrays import Array, Floats, Ints
from vedette.errors import InputError
from vedette.games.base import Game, Role, Shape
from vedette.games.campaign.budget import Budget
from vedette.games.campaign.contacts import network
from vedette.games.channels import Product
from vedette.games.checks import chances, finite, whole
from vedette.games.leakage import Leakage, LeakageLike, Spying
from vedette.games.misinformation import MisinformationGame
from vedette.games.scale import Scale

OPEN, BELIEVING, IMMUNE = 0, 1, 2

MOST_WEEKS = 104
MOST_WEEKLY = 100
"""The most channels that a side picks in a week."""
MOST_VOTER_WEEKS = 10_000_000
MOST_CHANNEL_WEEKS = 200_000
MOST_POLLED = 100_000


class Links(NamedTuple):
    """A sparse matrix in the one form that the compiled code takes."""

    starts: Ints
    ends: Array
    chances: Floats

    @classmethod
    def of(cls, matrix: Any) -> "Links":
        return cls(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32), matrix.data.astype(float))


class Dynamics(NamedTuple):
    """All that the compiled code needs to play a week."""

    shield: Links
    sway: Links
    contacts: Links
    recovery: float
    fading: float
    spread: float


class CampaignRules(Game):
    """All of `CampaignGame` but its play, which is built on this."""

    kind = "campaign"

    def __init__(
        self,
        sway: Any,
        shield: Any,
        resources: int,
        attacks: int,
        weeks: int,
        *,
        support: ArrayLike = 1.0,
        recovery: float = 0.0,
        fading: float = 0.0,
        total_resources: int | None = None,
        total_attacks: int | None = None,
        contacts: Any = None,
        spread: float = 0.0,
        polls: int | None = None,
        leakage: LeakageLike = None,
        lead: float | None = None,
        channels: Iterable[Any] | None = None,
        voters: Iterable[Any] | None = None,
    ) -> None:
        self.one_week = week = MisinformationGame(
            sway, shield, resources, attacks, support=support, channels=channels, voters=voters
        )
        self.sway, self.shield, self.channels, self.voters = (
            week.sway,
            week.shield,
            week.channels,
            week.voters,
        )
        self.support: Floats = week.profiles[0]
        self.weeks = self._checked_weeks(weeks)
        self.budgets: dict[str, Budget] = {
            "defender": self._budget("resources", week.resources, total_resources),
            "attacker": self._budget("attacks", week.attacks, total_attacks),
        }
        self.recovery = float(chances(recovery, "recovery", 1)[0])
        self.fading = float(chances(fading, "fading", 1)[0])
        self.spread = float(chances(spread, "spread", 1)[0])
        if self.spread and contacts is None:
            raise InputError("needs 'contacts', along which believers pass the story on", "spread")
        self.contacts = network(contacts, self.voters)
        self.polls = 0 if polls is None else whole(polls, "polls")
        if self.polls > MOST_POLLED:
            raise InputError(f"should be a sample of at most {MOST_POLLED:,}, got {self.polls:,}", "polls")
        self.leakage = Leakage.of(leakage, self.channels)
        self.lead = None if lead is None else float(finite(lead, "lead", 1)[0])
        if self.lead is not None and self.lead <= 0:
            raise InputError(f"should be more than 0 votes, got {self.lead:g}", "lead")

    def __deepcopy__(self, memo: dict[int, Any]) -> "CampaignRules":
        """It never changes, so copies of a running campaign share it."""
        return self

    def _checked_weeks(self, weeks: int) -> int:
        voters, channels = len(self.voters), len(self.channels)
        limits = {
            "": MOST_WEEKS,
            f" for {voters:,} voters": MOST_VOTER_WEEKS // voters,
            f" for {channels:,} channels": MOST_CHANNEL_WEEKS // channels,
        }
        why = min(limits, key=limits.__getitem__)
        if whole(weeks, "weeks", 1) > limits[why]:
            raise InputError(f"should be at most {limits[why]:,}{why}, got {weeks:,}", "weeks")
        return int(weeks)

    def _budget(self, key: str, weekly: int, total: int | None) -> Budget:
        total = None if total is None else whole(total, f"total_{key}")
        budget = Budget.of(len(self.channels), self.weeks, weekly, total)
        if budget.weekly > MOST_WEEKLY:
            raise InputError(f"should be at most {MOST_WEEKLY} channels a week, got {budget.weekly:,}", key)
        return budget

    @property
    def spreads(self) -> bool:
        """Whether one voter's belief can ever change another's."""
        return bool(self.spread and self.contacts.nnz and self.weeks > 1 and self.recovery < 1)

    @property
    def informs(self) -> bool:
        """Whether a side sees anything while the campaign runs, and so might do better than a schedule."""
        return self.leakage is not None or bool(self.polls and self.weeks > 1)

    @cached_property
    def dynamics(self) -> Dynamics:
        links = map(Links.of, (self.shield.chances, self.sway.chances, self.contacts))
        shield, sway, contacts = links
        return Dynamics(shield, sway, contacts, self.recovery, self.fading, self.spread * self.spreads)

    @cached_property
    def audiences(self) -> Product:
        """A 1 for each channel (rows) and each voter to whom it has a link."""
        return Product(((self.sway.chances + self.shield.chances) > 0).astype(float))

    @cached_property
    def extent(self) -> tuple[float, float]:
        return 0 - float(self.support.sum()), 0.0

    @cached_property
    def scale(self) -> Scale:
        """Its unit bounds the expected loss, since small chances put nearly all of `extent` out of reach."""
        budget, most = self.budgets["attacker"], -self.extent[0]
        weights = np.full(len(self.voters), most) if self.spreads else self.support
        unit = float(min(self.sway.gains(weights).max() * budget.total, most)) or 1.0
        return Scale(-unit, unit)

    def overturned(self, lost: Floats) -> Array:
        """Whether each loss of voters reaches half of the lead."""
        return lost >= (self.lead or np.inf) / 2 * (1 - 1e-12)

    @property
    def looks(self) -> int:
        """The steps of each week in which he names channels to watch."""
        return 0 if self.leakage is None else self.leakage.picks

    def shape(self, role: Role) -> Shape:
        count = len(self.channels)
        steps, features = self.budgets[role].width, 2 * count + 3 + (count + 2) * bool(self.polls)
        if role == "attacker" and self.leakage is not None:
            steps, features = steps + self.looks, features + Spying.features(count)
        return Shape(self.weeks * steps, count + 1, features)

    def summary(self) -> dict[str, Any]:
        defender, attacker = self.budgets["defender"], self.budgets["attacker"]
        return {
            **{key: self.one_week.summary()[key] for key in ("channels", "voters", "links")},
            "contacts": self.contacts.nnz // 2,
            "expected_supporters": float(self.support.sum()),
            "weeks": self.weeks,
            "resources": defender.weekly,
            "total_resources": defender.total,
            "attacks": attacker.weekly,
            "total_attacks": attacker.total,
            **{key: getattr(self, key) for key in ("recovery", "fading", "spread")},
            **{key: getattr(self, key) for key in ("polls", "lead") if getattr(self, key)},
            **({} if self.leakage is None else {"leakage": self.leakage.summary()}),
        }

    def caveats(self) -> list[str]:
        if not self.informs:
            return []
        seen = [*["the polls"] * bool(self.polls), *["what leaks"] * (self.leakage is not None)]
        return [
            "Values and bounds are for schedules, which are fixed before the first week. An agent who "
            f"reacts to {' or to '.join(seen)} may beat them."
        ]

    def roster(self, days: Array) -> tuple[Sequence[str], Iterator[Sequence[Any]]]:
        """Each `day` is one whole campaign."""
        rows = (
            (day, f"correction {number}", self.channels[channel], week)
            for day, schedule in enumerate(days.tolist(), 1)
            for week, row in enumerate(schedule, 1)
            for number, channel in enumerate(row, 1)
            if channel < len(self.channels)
        )
        return ("day", "resource", "location", "week"), rows
