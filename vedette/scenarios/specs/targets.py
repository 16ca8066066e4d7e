from vedette.games.against import Against
from vedette.games.leakage import LeakageSpec
from vedette.games.targets import TargetsGame
from vedette.readers.source import Source
from vedette.scenarios.specs.places import PlacesSpec
from vedette.schema import Count, Name


class Spec(PlacesSpec):
    resources: Count | None = None
    deployments: list[list[Name]] | None = None
    attacker_may_abstain: bool = False
    leakage: LeakageSpec | None = None
    against: Against | None = None

    def build(self, source: Source) -> TargetsGame:
        payoffs, terrain = self.places(source)
        return TargetsGame(
            payoffs,
            self.resources,
            deployments=self.deployments,
            attacker_may_abstain=self.attacker_may_abstain,
            terrain=terrain,
            leakage=self.leakage,
            against=self.against,
        )
