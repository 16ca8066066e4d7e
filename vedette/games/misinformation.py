"""The attacker spreads a false story through some channels, and the defender counters it on some."""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from vedette.arrays import Array, Bools, Floats, Ints, Observations, Rng, one_hot
from vedette.errors import InputError, unknown
from vedette.games.base import AttackerTurn, DefenderTurn, Role, RoundGame, Scene, Shape
from vedette.games.channels import Reach
from vedette.games.checks import Names, chances, flag, whole
from vedette.games.leakage import Leakage, LeakageLike, Spying
from vedette.games.picking import Guarding, Picking
from vedette.games.scale import Scale

Uncertainty: TypeAlias = Literal["asymmetric", "adversarial", "conversion"]

MOST_PROFILES = 10_000
MOST_PREFERENCES = 20_000_000
"""The most profiles times voters."""
_BLOCK = 2**15


class SwitchChances(NamedTuple):
    """Each voter's chance to switch under an attack, in two parts."""

    sure: Floats
    preventable: Floats
    """What a shield on her would prevent."""

    def chance(self, shielded: Floats | float) -> Floats:
        return self.sure + self.preventable * (1 - shielded)


class Knowledge(NamedTuple):
    """What the attacker knows in each round of a batch, beyond his own picks."""

    profile: Ints
    switched: Observations | None
    """With `carry_over`, a 1 for each voter who has switched."""
    watched: Bools
    defended: Bools
    """The watched channels that he saw defended."""


class MisinformationGame(RoundGame):
    """Wilder and Vorobeychik (2019). `sway` and `shield` are dense or sparse: channels by voters.

    `support` is each voter's chance to back the defended candidate. The `asymmetric` model takes equally
    likely `profiles` in its place, and the other two take `flips`. A day is a boolean for each channel:
    whether it is defended. With `leakage`, he learns that of the channels that he watches.
    """

    kind = "misinformation"

    def __init__(
        self,
        sway: Any,
        shield: Any,
        resources: int,
        attacks: int,
        *,
        support: ArrayLike = 1.0,
        model: Uncertainty | None = None,
        profiles: ArrayLike | None = None,
        flips: int = 0,
        carry_over: bool = False,
        leakage: LeakageLike = None,
        channels: Iterable[Any] | None = None,
        voters: Iterable[Any] | None = None,
        iterations: int | None = None,
        step_size: float | None = None,
    ) -> None:
        self.iterations = None if iterations is None else whole(iterations, "iterations", 1)
        """For the gradient methods, as is `step_size`."""
        if step_size is not None and not 0 < step_size <= 1e6:
            raise InputError(f"should be above 0 and at most a million, got {step_size}", "step_size")
        self.step_size = step_size
        self.sway, self.shield = Reach.of(sway, "sway"), Reach.of(shield, "shield")
        self.channels = _names(channels, self.sway.channels, "channel")
        self.voters = _names(voters, self.sway.voters, "voter")
        if self.shield.chances.shape != self.sway.chances.shape:
            raise InputError(f"should have the shape of 'sway', {self.sway.chances.shape}", "shield")
        if model is not None and model not in get_args(Uncertainty):
            raise InputError(unknown("model", str(model), get_args(Uncertainty)), "model")
        if (model == "asymmetric") != (profiles is not None):
            raise InputError("the asymmetric model needs them, and no other takes them", "profiles")
        if flips and model not in ("adversarial", "conversion"):
            raise InputError("needs the adversarial or the conversion model", "flips")
        self.model, self.carry_over = model, flag(carry_over, "carry_over")
        self.resources = min(whole(resources, "resources"), len(self.channels))
        self.attacks = min(whole(attacks, "attacks"), len(self.channels))
        self.flips = min(whole(flips, "flips"), len(self.voters))
        self.leakage = Leakage.of(leakage, self.channels)
        estimate = chances(support, "support", len(self.voters))
        self.profiles: Floats = estimate[None] if profiles is None else chances(profiles, "profiles")
        """Each voter's support, in a row for each case that the attacker can tell apart."""
        if self.profiles.shape[1:] != estimate.shape or not len(self.profiles):
            raise InputError(f"should be rows of {len(estimate):,} numbers, one for each voter", "profiles")
        check_profiles(*self.profiles.shape)

    @classmethod
    def from_graph(
        cls, graph: Any, channels: Iterable[Any], resources: int, attacks: int, **rest: Any
    ) -> Self:
        """From a bipartite NetworkX graph. Edges have `sway` and `shield`, and voters may have `support`."""
        rows = {node: row for row, node in enumerate(channels)}
        columns = {node: at for at, node in enumerate(node for node in graph if node not in rows)}
        links: dict[tuple[int, int], tuple[float, float]] = {}
        for first, second, data in graph.edges(data=True):
            channel, voter = (first, second) if first in rows else (second, first)
            if channel not in rows or voter not in columns or not {"sway", "shield"} <= data.keys():
                raise InputError(
                    f"{first!r}-{second!r} should join a channel to a voter, with sway and shield"
                )
            if (rows[channel], columns[voter]) in links:
                raise InputError(f"{channel!r} is linked to {voter!r} twice")
            links[rows[channel], columns[voter]] = data["sway"], data["shield"]
        if not links:
            raise InputError("the graph has no edges")
        ends, values = tuple(np.array(list(links)).T), chances(list(links.values()), "edges").T
        sway, shield = (sparse.csr_array((side, ends), (len(rows), len(columns))) for side in values)
        rest.setdefault("support", [graph.nodes[node].get("support", 1.0) for node in columns])
        return cls(sway, shield, resources, attacks, channels=rows, voters=columns, **rest)

    def with_resources(self, resources: int) -> Self:
        changed = copy(self)
        changed.resources = min(whole(resources, "resources"), len(self.channels))
        return changed

    def with_leakage(self, leakage: Leakage | None) -> Self:
        changed = copy(self)
        changed.leakage = leakage
        return changed

    def stakes(self, support: Array, reached: Array, picked: Array | float = 0.0) -> SwitchChances:
        """The rule of the game, for a batch or for one attack.

        `reached` is each voter's chance to be swayed by his channels, and `picked` whether he spent a
        flip on her. It is linear in each argument.
        """
        if self.model == "conversion":
            return SwitchChances(support * picked, support * (1 - picked) * reached)
        if self.model == "adversarial":
            support = support + picked * (1 - support)
        return SwitchChances(np.zeros(len(self.voters)), support * reached)

    @property
    def remembers(self) -> bool:
        return self.carry_over

    def caveats(self) -> list[str]:
        note = (
            "With carry_over, each side still plans for a single round, so the attacker called best-response "
            "is not a best response to the episode, and defenders tend to tie once most voters have "
            'switched. For misinformation over time, use kind = "campaign".'
        )
        return [note] if self.carry_over else []

    @cached_property
    def disjoint(self) -> bool:
        """Whether no voter follows two channels, which makes the payoff linear for each side."""
        return bool(np.bincount((self.sway.chances + self.shield.chances).indices, minlength=1).max() <= 1)

    @cached_property
    def extent(self) -> tuple[float, float]:
        possible = int((self.profiles > 0).sum(axis=1).max()) + self.flips * (self.model == "adversarial")
        return -float(min(possible, len(self.voters))), 0.0

    @cached_property
    def scale(self) -> Scale:
        """Its unit bounds the expected loss, since small chances put nearly all of `extent` out of reach."""
        support = np.ones(len(self.voters)) if self.model == "adversarial" else self.profiles.max(axis=0)
        channels = np.sort(self.sway.gains(support))[::-1][: self.attacks].sum()
        converted = self.flips * support.max() * (self.model == "conversion")
        unit = float(min(channels + converted, -self.extent[0])) or 1.0
        return Scale(-unit, unit)

    def summary(self) -> dict[str, Any]:
        certain = np.isin(self.profiles, (0, 1)).all()
        return {
            "channels": len(self.channels),
            "voters": len(self.voters),
            "links": int((self.sway.chances + self.shield.chances).nnz),
            "expected_supporters": float(self.profiles.sum(axis=1).mean()),
            "resources": self.resources,
            "attacks": self.attacks,
            "disjoint": self.disjoint,
            "preferences": self.model or ("known" if certain else "stochastic"),
            **({"profiles": len(self.profiles)} if self.model == "asymmetric" else {}),
            **({"flips": self.flips} if self.flips else {}),
            "carry_over": self.carry_over,
            **({} if self.leakage is None else {"leakage": self.leakage.summary()}),
        }

    def shape(self, role: Role) -> Shape:
        count = len(self.channels)
        if role == "defender":
            return Picking.shape(count, self.resources)
        actions = count + 1 + len(self.voters) * bool(self.flips)
        known = len(self.profiles) * (self.model == "asymmetric") + len(self.voters) * self.carry_over
        known += 0 if self.leakage is None else Spying.features(count)
        steps = self.looks + max(1, self.attacks + self.flips)
        return Shape(steps=steps, actions=actions, features=actions + known)

    @property
    def looks(self) -> int:
        """The steps at the start of his turn in which he names channels to watch."""
        return 0 if self.leakage is None else self.leakage.picks

    def knowledge(self, observation: Observations) -> Knowledge:
        """Read rows of the attacker's observations."""
        size, count = len(observation), len(self.channels)
        rest = observation[:, count + 1 + len(self.voters) * bool(self.flips) :]
        profile = np.zeros(size, np.int64)
        if self.model == "asymmetric":
            profile, rest = rest[:, : len(self.profiles)].argmax(axis=1), rest[:, len(self.profiles) :]
        switched = None
        if self.carry_over:
            switched, rest = rest[:, : len(self.voters)], rest[:, len(self.voters) :]
        nothing = np.broadcast_to(False, (size, count))
        watched, defended = (nothing, nothing) if self.leakage is None else Spying.read(rest)
        return Knowledge(profile, switched, watched, defended)

    def defend(self, size: int, rng: Rng) -> DefenderTurn:
        return Guarding(size, len(self.channels), self.resources)

    def attack(self, days: Array, rng: Rng, previous: AttackerTurn | None = None) -> "Spread":
        return Spread(self, days, rng, previous if self.carry_over and isinstance(previous, Spread) else None)

    def roster(self, days: Array) -> tuple[Sequence[str], Iterator[Sequence[Any]]]:
        rows = (
            (day, f"campaign {number}", name)
            for day, defended in enumerate(days, 1)
            for number, name in enumerate(self.channels.where(defended), 1)
        )
        return ("day", "resource", "location"), rows


def check_profiles(count: int, voters: int) -> None:
    most = min(MOST_PROFILES, MOST_PREFERENCES // voters)
    if count > most:
        raise InputError(f"has {count:,} profiles; the limit for {voters:,} voters is {most:,}")


def _names(given: Iterable[Any] | None, count: int, what: str) -> Names:
    names = given if isinstance(given, Names) else Names(count if given is None else given, what)
    if len(names) != count:
        raise InputError(f"there are {len(names)} names for {count} {what}s", f"{what}s")
    return names


class Spread(AttackerTurn):
    """He picks channels to watch, channels to attack, then voters to flip, one a step.

    On the last step each voter's fate is drawn.
    """

    def __init__(self, game: MisinformationGame, days: Bools, rng: Rng, previous: "Spread | None") -> None:
        super().__init__(len(days))
        self._game, self._days, self._rng = game, days, rng
        self._shape, self._pass = game.shape("attacker"), len(game.channels)
        self._picks = np.zeros((self.size, self._shape.actions), bool)
        self.spying = None if game.leakage is None else Spying(game.leakage, days, rng)
        self.profile: Ints
        self.switched: Bools | None = None
        """With `carry_over`, the voters who have switched in this episode."""
        self._backers: Bools | None = None
        if previous is not None:
            self.profile, self.switched, self._backers = (
                previous.profile,
                previous.switched,
                previous._backers,
            )
            return
        count = len(game.profiles)
        self.profile = rng.integers(count, size=self.size) if count > 1 else np.zeros(self.size, np.int64)
        if game.carry_over:
            self.switched = np.zeros((self.size, len(game.voters)), bool)
            self._backers = rng.random(self.switched.shape) < game.profiles[self.profile]

    def observe(self) -> Observations:
        seen = self._picks.astype(np.float32)
        looks = self._game.looks
        seen[:, self._pass] = max(0, self.step - looks) / (self._shape.steps - looks)
        known = [one_hot(self.profile, len(self._game.profiles))] if self._game.model == "asymmetric" else []
        if self.switched is not None:
            known.append(self.switched.astype(np.float32))
        if self.spying is not None:
            known.append(self.spying.observe())
        return np.hstack([seen, *known]) if known else seen

    def _legal(self) -> Bools:
        if self.spying is not None and not self.spying.done:
            return np.pad(self.spying.legal(), ((0, 0), (0, self._shape.actions - self._pass)))
        legal = ~self._picks
        if self.step < self._game.looks + self._game.attacks:
            legal[:, self._pass :] = False
        else:
            legal[:, : self._pass] = False
        legal[:, self._pass] = True
        return legal

    def _move(self, actions: Ints) -> None:
        if self.spying is not None and not self.spying.done:
            self.spying.pick(actions)
            return
        self._picks[np.arange(self.size), actions] = True
        if self.step + 1 < self._shape.steps:
            return
        # Blocks of rounds keep memory flat, and the arrays in the cache.
        block = max(1, _BLOCK // len(self._game.voters))
        fates = np.vstack([self._fates(slice(row, row + block)) for row in range(0, self.size, block)])
        if self.switched is not None:
            fates &= ~self.switched
            self.switched = self.switched | fates
        self._count = np.count_nonzero(fates, axis=1).astype(float)

    def _fates(self, rows: slice) -> Bools:
        game, picks = self._game, self._picks[rows]
        if self._backers is not None:
            support = self._backers[rows].astype(float)
        else:
            support = game.profiles[self.profile[rows]] if len(game.profiles) > 1 else game.profiles
        picked = picks[:, self._pass + 1 :] if game.flips else 0.0
        stakes = game.stakes(support, game.sway.reached(picks[:, : self._pass]), picked)
        chance = stakes.chance(game.shield.reached(self._days[rows]))
        return self._rng.random(chance.shape) < chance

    def payoffs(self) -> tuple[Floats, Floats]:
        return 0 - self._count, self._count

    def scene(self, row: int) -> Scene:
        marks = ["defended" if defended else "" for defended in self._days[row]]
        attacked = np.flatnonzero(self._picks[row, : self._pass]).tolist()
        return Scene(self._game.channels, marks, attacked, legend=["defended"])
