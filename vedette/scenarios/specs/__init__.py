"""The schema of `[game]`. Each kind's module has a `Spec`."""

from abc import abstractmethod

from vedette.games.base import Game
from vedette.readers.source import Source
from vedette.schema import Model


class GameSpec(Model):
    kind: str

    @abstractmethod
    def build(self, source: Source) -> Game:
        """Read the tables and make the game. Errors name their key from within `[game]`."""
