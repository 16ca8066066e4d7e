"""What one learner is asked to do, and the settings that each kind of learner takes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib.util import find_spec
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from vedette.envs.setup import Setup
from vedette.errors import InputError, choose, located
from vedette.games.base import Game, Role
from vedette.policies.learned import Learned
from vedette.policies.places import PlaceWeights
from vedette.schema import Model, Probability, parse

_Positive = Annotated[float, Field(gt=0, le=1000)]
_Count = Annotated[int, Field(ge=2, le=10**7)]


class _Deep(Model):
    """The names are those of Stable-Baselines3. None leaves the choice to `algorithms.learner`."""

    learning_rate: _Positive | None = None
    gamma: Probability | None = None
    batch_size: _Count | None = None
    net_arch: list[Annotated[int, Field(ge=1, le=4096)]] | None = None


class _Ppo(_Deep):
    n_steps: _Count | None = None
    n_epochs: Annotated[int, Field(ge=1, le=1000)] | None = None
    ent_coef: Annotated[float, Field(ge=0, le=1000)] | None = None
    clip_range: _Positive | None = None
    gae_lambda: Probability | None = None


class _Dqn(_Deep):
    buffer_size: _Count | None = None
    exploration_fraction: Annotated[float, Field(gt=0, le=1)] | None = None


class _Cma(Model):
    candidates: Annotated[int, Field(ge=4, le=10_000)] | None = None
    episodes: Annotated[int, Field(ge=1, le=10**6)] | None = None
    sigma: _Positive | None = None


ALGORITHMS: dict[str, type[Model]] = {"ppo": _Ppo, "maskable-ppo": _Ppo, "dqn": _Dqn, "cma": _Cma}


def checked_settings(algo: str, settings: Mapping[str, Any] | None) -> dict[str, Any]:
    """Only those that were given. It also refuses a learner whose libraries are missing."""
    schema = choose("algorithm", algo, ALGORITHMS, "algo")
    with located("settings"):
        checked = parse(schema, dict(settings or {})).model_dump(exclude_none=True)
    if algo != "cma" and not (find_spec("stable_baselines3") and find_spec("sb3_contrib")):
        raise InputError("training needs two more libraries: pip install stable-baselines3 sb3-contrib")
    return checked


@dataclass(frozen=True)
class Lesson:
    algo: str
    role: Role
    seed: int
    setups: Sequence[Setup]
    """Whom the learner meets, with a strategy as the defender. Only `cma` takes several, in turn."""
    steps: int | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    in_population: bool = False
    """Whether it is to be one of a mix. It then plays every seat of its role, and need not mix by itself."""
    start: PlaceWeights | None = None
    """Where `cma` begins."""
    effort: float = 1.0
    """The share of the usual length that it trains for, unless `steps` is given."""

    @property
    def game(self) -> Game:
        game: Game = self.setups[0].defender.game
        return game


class Outcome(NamedTuple):
    agent: Learned
    steps: int
    curve: list[tuple[int, float]]
    """The steps so far, and the learner's mean payoff since the point before, exploration included."""
