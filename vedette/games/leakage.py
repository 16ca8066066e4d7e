"""What a spying attacker sees of the day's deployment, in any game whose day covers a set of targets.

Chance picks one *case* each round. In it he gets a *look*, a set of targets that is either fixed or his
to choose, and learns which of them are covered: the *sight*.
"""

from collections.abc import Mapping
from functools import cached_property
from math import comb
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from vedette.arrays import Array, Bools, Ints, Lottery, Observations, Rng, frozen
from vedette.errors import InputError, located
from vedette.games.checks import Names
from vedette.schema import Count, Model, Name, Probability, parse

Look: TypeAlias = tuple[int, ...]
"""Targets that are seen together, in rising order."""

_KEYS = {
    "none": (),
    "probabilistic": ("probabilities", "probability", "targets"),
    "adversarial": ("probability", "targets"),
    "watched": ("targets", "count"),
}


class LeakageSpec(Model):
    """The keys of `[game.leakage]`."""

    model: Literal["none", "probabilistic", "adversarial", "watched"]
    probabilities: dict[str, Probability] | None = None
    probability: Probability | None = None
    targets: list[Name] | None = None
    count: Count | None = None


LeakageLike: TypeAlias = LeakageSpec | Mapping[str, Any] | None


class Timing(NamedTuple):
    """He can attack a target only if it `starts` strictly after all that he watched was `seen`."""

    seen: Array
    starts: Array
    """Minus infinity for a target that can be watched but never attacked."""


class Case(NamedTuple):
    chance: float
    look: Look | None
    """None where he chooses it."""


class Leakage:
    """The rules of leakage over named targets. Make one with `of`."""

    def __init__(
        self, spec: LeakageSpec, names: Names, watchable: Bools | None = None, timing: Timing | None = None
    ) -> None:
        _check_keys(spec)
        self.model, self.names, self.timing = spec.model, names, timing
        self.watchable: Ints = frozen(self._watchable(spec, watchable), np.int64)
        """The targets that he may ever see."""
        self.picks = 1 if spec.model == "adversarial" else min(spec.count or 0, len(self.watchable))
        """How many targets he chooses. He sees none of them until he has chosen all."""
        self.cases = self._cases(spec)
        """What chance can pick. Every case has a positive chance, and they sum to 1."""

    @classmethod
    def of(
        cls, spec: LeakageLike, names: Names, watchable: Bools | None = None, timing: Timing | None = None
    ) -> "Leakage | None":
        """The rules for a `[game.leakage]` table. `watchable` marks what the game lets anyone watch."""
        if spec is None:
            return None
        with located("leakage"):
            parsed = spec if isinstance(spec, LeakageSpec) else parse(LeakageSpec, spec)
            if parsed.model == "none":
                _check_keys(parsed)
                return None
            return cls(parsed, names, watchable, timing)

    def _watchable(self, spec: LeakageSpec, allowed: Bools | None) -> Ints:
        allowed = np.ones(len(self.names), bool) if allowed is None else allowed
        in_time = allowed if self.timing is None else self.timing.seen < self.timing.starts.max()
        key, listed = ("targets", spec.targets) if spec.targets else ("probabilities", spec.probabilities)
        if listed is None:
            if not (allowed & in_time).any():
                raise InputError("no target can be watched in time to attack afterwards")
            return np.flatnonzero(allowed & in_time)
        chosen = self.names.select(listed, key)
        for target in chosen:
            if not allowed[target]:
                raise InputError(f"{self.names[target]!r} cannot be watched in this game", key)
            if not in_time[target]:
                raise InputError(f"nothing is left to attack after {self.names[target]!r}", key)
        return np.sort(np.array(chosen, np.int64))

    def _cases(self, spec: LeakageSpec) -> tuple[Case, ...]:
        targets = self.watchable.tolist()
        if spec.model == "watched":
            cases = [Case(1.0, tuple(targets) if spec.count is None else None if self.picks else ())]
        elif spec.model == "adversarial":
            cases = [Case(spec.probability or 0.0, None)]
        elif spec.probabilities is None:
            cases = [Case((spec.probability or 0.0) / len(targets), (target,)) for target in targets]
        else:
            cases = [Case(spec.probabilities[self.names[target]], (target,)) for target in targets]
        total = sum(case.chance for case in cases)
        if total > 1 + 1e-5:
            cause = f"sum to {total:.8g}; one target leaks a day at most, so they may not exceed 1"
            raise InputError(cause, "probabilities")
        if total < 1 - 1e-12:
            cases, total = [Case(1 - total, ()), *cases], 1.0
        return tuple(Case(case.chance / total, case.look) for case in cases if case.chance > 0)

    @property
    def chance(self) -> float:
        """The chance that he sees anything."""
        return float(sum(case.chance for case in self.cases if case.look != ()))

    @property
    def choices(self) -> int:
        """How many looks he has to choose from."""
        return comb(len(self.watchable), self.picks)

    @property
    def widest(self) -> int:
        """The most targets that he sees at once."""
        return max(self.picks if case.look is None else len(case.look) for case in self.cases)

    def open_after(self, look: Look) -> Bools | None:
        """What he can still attack after a look. None in a game without time."""
        if self.timing is None:
            return None
        still: Bools = self.timing.starts > max((self.timing.seen[i] for i in look), default=-np.inf)
        return still

    def summary(self) -> dict[str, Any]:
        return {
            "model": self.model,
            "probability": round(self.chance, 12),
            "watchable": len(self.watchable),
            "seen_at_once": self.widest,
        }

    @cached_property
    def _lottery(self) -> Lottery:
        return Lottery(np.array([case.chance for case in self.cases]))

    @cached_property
    def _fixed(self) -> Ints:
        """Each case's fixed look, padded with the index one past the last target."""
        width = max(1, *(len(case.look or ()) for case in self.cases))
        looks = np.full((len(self.cases), width), len(self.names))
        for row, case in enumerate(self.cases):
            looks[row, : len(case.look or ())] = case.look or ()
        return looks

    @cached_property
    def _chosen(self) -> Bools:
        return np.array([case.look is None for case in self.cases])

    def draw(self, size: int, rng: Rng) -> tuple[Bools, Bools]:
        """For each round, the targets that chance shows him, and whether he gets a look of his choice."""
        cases = self._lottery.draw(size, rng)
        shown = np.zeros((size, len(self.names) + 1), bool)
        shown[np.arange(size)[:, None], self._fixed.take(cases, axis=0)] = True
        return shown[:, :-1], self._chosen.take(cases)


def _check_keys(spec: LeakageSpec) -> None:
    given = [key for key in LeakageSpec.model_fields if key != "model" and getattr(spec, key) is not None]
    for key in given:
        if key not in _KEYS[spec.model]:
            takes = ", ".join(map(repr, _KEYS[spec.model])) or "no other key"
            raise InputError(f"does not apply to the model {spec.model!r}, which takes {takes}", key)
    if spec.targets == []:
        raise InputError("should list at least one target", "targets")
    if "probabilities" in given and len(given) > 1:
        raise InputError("give 'probabilities' alone, or 'probability' to share equally among 'targets'")
    if spec.model == "probabilistic" and not {"probabilities", "probability"} & set(given):
        raise InputError("give 'probabilities' by target, or one 'probability' to share equally")
    if spec.model == "adversarial" and spec.probability is None:
        raise InputError("the key 'probability' is missing")
    if spec.model == "watched" and not given:
        raise InputError("give the 'targets' that he watches, or the 'count' that he may choose")


class Spying:
    """The start of the attacker's turn in a batch of rounds: `leakage.picks` steps, each naming a target.

    He observes the targets picked so far. Once `done`, he observes those that he really got to see, then
    those of them that are covered, then a 1.
    """

    def __init__(self, leakage: Leakage, covered: Bools, rng: Rng) -> None:
        self._leakage, self._covered = leakage, covered
        self._shown, self.granted = leakage.draw(len(covered), rng)
        self._left = leakage.picks
        self.watched: Bools = np.zeros(covered.shape, bool) if self._left else self._shown

    @staticmethod
    def features(count: int) -> int:
        return 2 * count + 1

    @property
    def done(self) -> bool:
        return not self._left

    def legal(self) -> Bools:
        """The targets that he may pick next."""
        allowed = np.zeros(self._covered.shape[1], bool)
        allowed[self._leakage.watchable] = True
        return allowed & ~self.watched

    def pick(self, targets: Ints) -> None:
        self.watched[np.arange(len(targets)), targets] = True
        self._left -= 1
        if self.done:
            self.watched &= self.granted[:, None]

    def observe(self) -> Observations:
        size, count = self._covered.shape
        seen = np.zeros((size, self.features(count)), np.float32)
        seen[:, :count] = self.watched
        if self.done:
            seen[:, count:-1] = self.watched & self._covered
            seen[:, -1] = 1
        return seen

    @staticmethod
    def read(observation: Observations) -> tuple[Bools, Bools]:
        """What was watched, and what was seen covered, from rows of `observe`."""
        count = observation.shape[1] // 2
        return observation[:, :count] > 0, observation[:, count:-1] > 0
