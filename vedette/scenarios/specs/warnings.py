from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from vedette.errors import located
from vedette.games.leakage import LeakageSpec
from vedette.games.payoffs import Payoffs
from vedette.games.terrain import Terrain
from vedette.games.warnings import WarningsGame
from vedette.readers.source import Source
from vedette.scenarios.specs.places import MOST_GENERATED, PlacesSpec, generated
from vedette.schema import Count, Model, Name, Number, Seed, parse


class _CatchReward(Model):
    """The made-up payoffs of Xu (2019), section 6.1.4, in which a capture is worth up to `reward` to her."""

    generate: Literal["catch-reward"]
    count: Annotated[int, Field(ge=1, le=MOST_GENERATED)]
    correlation: Annotated[float, Field(ge=-1, le=0)] = -0.5
    reward: Annotated[Number, Field(ge=0)] = 3.0
    seed: Seed = 0

    def payoffs(self) -> Payoffs:
        catch, loss, fine, gain = np.random.default_rng(self.seed).uniform(0, 10, (4, self.count))
        shared, own = -self.correlation, np.sqrt(1 - self.correlation**2)
        penalty = -shared * catch * (self.reward > 0) - own * fine
        return Payoffs(catch * self.reward / 10, -loss, penalty, shared * loss + own * gain)


class Spec(PlacesSpec):
    resources: Count | None = None
    deployments: list[list[Name]] | None = None
    signaling: bool = True
    leakage: LeakageSpec | None = None

    def places(self, source: Source) -> tuple[Payoffs, Terrain | None]:
        targets: Any = self.targets
        if self.map is None and generated(targets) and targets["generate"] == "catch-reward":
            with located("targets"):
                return parse(_CatchReward, targets).payoffs(), None
        return super().places(source)

    def build(self, source: Source) -> WarningsGame:
        payoffs, terrain = self.places(source)
        return WarningsGame(
            payoffs,
            self.resources,
            deployments=self.deployments,
            signaling=self.signaling,
            terrain=terrain,
            leakage=self.leakage,
        )
