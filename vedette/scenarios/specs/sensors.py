from vedette.games.sensors import SensorsGame
from vedette.readers.source import Source
from vedette.scenarios.specs.places import GraphSpec
from vedette.schema import Count


class Spec(GraphSpec):
    patrollers: Count
    sensors: Count
    response_distance: Count = 1
    signaling: bool = True

    def build(self, source: Source) -> SensorsGame:
        return SensorsGame(
            *self.places(source),
            self.patrollers,
            self.sensors,
            response_distance=self.response_distance,
            signaling=self.signaling,
        )
