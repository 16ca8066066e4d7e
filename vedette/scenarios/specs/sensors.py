from vedette.games.leakage import LeakageSpec
from vedette.games.sensors import SensorsGame
from vedette.readers.source import Source
from vedette.scenarios.specs.places import GraphSpec
from vedette.schema import Count, Name, Probability


class Spec(GraphSpec):
    patrollers: Count
    sensors: Count
    response_distance: Count = 1
    signaling: bool = True
    cameras: list[Name] = []
    covert: bool = False
    miss_chance: Probability = 0.0
    unprompted_alerts: bool = False
    misread_chance: Probability = 0.0
    may_flee: bool = True
    leakage: LeakageSpec | None = None

    def build(self, source: Source) -> SensorsGame:
        return SensorsGame(
            *self.places(source),
            self.patrollers,
            self.sensors,
            response_distance=self.response_distance,
            signaling=self.signaling,
            cameras=self.cameras,
            covert=self.covert,
            miss_chance=self.miss_chance,
            unprompted_alerts=self.unprompted_alerts,
            misread_chance=self.misread_chance,
            may_flee=self.may_flee,
            leakage=self.leakage,
        )
