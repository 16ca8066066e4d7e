from typing import Any, Literal

from vedette.games.polling import PollingGame
from vedette.games.polling.cautions import cautions
from vedette.readers.source import Source
from vedette.scenarios.specs import precincts
from vedette.schema import Count


class Spec(precincts.Spec):
    """It has every key of `precincts`, so one line turns such a scenario into an election day."""

    crews: Count = 0
    hours: Count = 13
    frictions: dict[str, Any] | Literal[False] = {}

    def build(self, source: Source) -> PollingGame:  # type: ignore[override]
        game = PollingGame(super().build(source), self.frictions, crews=self.crews, hours=self.hours)
        for caution in cautions(game):
            source.note(caution)
        return game
