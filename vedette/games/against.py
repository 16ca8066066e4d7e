"""The boundedly rational attacker against whom a defender may plan."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, TypeAlias

import numpy as np
from pydantic import Field

from vedette.arrays import Floats
from vedette.errors import InputError, located
from vedette.games.payoffs import Payoffs
from vedette.schema import Model, Number, parse

_KEYS = {"quantal": ("rationality",), "suqr": ("coverage", "reward", "penalty")}


class Against(Model):
    """The keys of `[game.against]`."""

    kind: Literal["quantal", "suqr"]
    rationality: Annotated[float, Field(ge=0, le=1e100)] | None = None
    coverage: Number | None = None
    reward: Number | None = None
    penalty: Number | None = None
    floor: Number | None = None
    """The least that any single attack may leave her, in expectation."""

    @classmethod
    def of(cls, given: Self | Mapping[str, Any] | None) -> Self | None:
        if given is None:
            return None
        with located("against"):
            against = given if isinstance(given, cls) else parse(cls, given)
            for kind, keys in _KEYS.items():
                for key in keys:
                    if kind == against.kind and getattr(against, key) is None:
                        raise InputError(f"the key {key!r} is missing")
                    if kind != against.kind and getattr(against, key) is not None:
                        raise InputError(f"belongs to a {kind} attacker, and this one is {against.kind}", key)
        return against

    def scores(self, payoffs: Payoffs) -> tuple[Floats, Floats]:
        """A base and a slope for each target. He strikes it in proportion to exp(base + slope * coverage)."""
        reward, penalty = payoffs.attacker_uncovered, payoffs.attacker_covered
        if self.rationality is not None:
            return self.rationality * reward, self.rationality * (penalty - reward)
        base = (self.reward or 0.0) * reward + (self.penalty or 0.0) * penalty
        return base, np.full(len(base), self.coverage)


AgainstLike: TypeAlias = Against | Mapping[str, Any] | None
