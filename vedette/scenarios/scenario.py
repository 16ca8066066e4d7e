"""A scenario: a game, who plays it, and for how long."""

import copy
import os
from collections.abc import Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from vedette import kinds
from vedette.errors import InputError, choose, located, unknown
from vedette.games.base import Game
from vedette.policies.catalogue import policies, settings
from vedette.readers.source import Source, portable, read_bytes
from vedette.readers.text import load_toml
from vedette.scenarios.builtin import built_in
from vedette.scenarios.entries import FORMAT, AttackerEntry, DefenderEntry, Document, Entry, entry_keys
from vedette.schema import check_format, parse

E = TypeVar("E", bound=Entry)

MOST_BYTES = 32 * 2**20


class Scenario:
    """A game with its line-up. Make one with `load`, or from a game object.

    Args:
        game: The game.
        defenders: Each is what `[[defenders]]` takes in a file, or else a `Strategy`, a `Solution`, a
            `Policy`, a Stable-Baselines3 model or a function `f(observation, mask)`. To give such an object
            a `name`, `history` or `observation`, write it as the key `policy` of an entry.
        attackers: The same, for `[[attackers]]`.
        simulation: The keys of `[simulation]`.
        name: The title of its reports.
    """

    def __init__(
        self,
        game: Game,
        defenders: Sequence[Any] = (),
        attackers: Sequence[Any] = (),
        simulation: Mapping[str, Any] | None = None,
        name: str | None = None,
    ) -> None:
        if not isinstance(game, Game):
            raise InputError(f"should be a game, such as load(name).game, got {repr(game)[:60]}", "game")
        entries = {
            "defenders": list(map(entry_keys, defenders)),
            "attackers": list(map(entry_keys, attackers)),
        }
        document = {"format": FORMAT, "name": name or game.kind, "game": {}, **entries}
        self._read({**document, "simulation": dict(simulation or {})}, Source(Path()), None, game)

    @classmethod
    def of_document(
        cls, document: dict[str, Any], source: Source | None = None, file: Path | None = None
    ) -> "Scenario":
        """A scenario from the tables that its file would hold."""
        scenario = cls.__new__(cls)
        scenario._read(document, source or Source(Path()), file, None)
        return scenario

    def _read(self, document: dict[str, Any], source: Source, file: Path | None, game: Game | None) -> None:
        self.document, self.source, self.file = document, source, file
        with located(file=file):
            check_format(document, FORMAT)
            parsed = parse(Document, document)
            self.game = game or _build(parsed.game, source)
            usual = policies(self.game).lineup(self.game)
            self.defenders = _named(
                parsed.defenders or [parse(DefenderEntry, e) for e in usual.defenders], "defenders"
            )
            self.attackers = _named(
                parsed.attackers or [parse(AttackerEntry, e) for e in usual.attackers], "attackers"
            )
        self.name = parsed.name or (file.stem if file else self.game.kind)
        self.description, self.simulation, self.sweep = parsed.description, parsed.simulation, parsed.sweep
        if usual.rounds is not None and "rounds" not in self.simulation.model_fields_set:
            self.simulation = self.simulation.model_copy(update={"rounds": usual.rounds})

    @property
    def notes(self) -> list[str]:
        """What was skipped, assumed or guessed while reading."""
        return self.source.notes

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "file": self.file and portable(self.file)}

    def given(self, *values: Any) -> "Scenario":
        """The same scenario, in which any path among these Python values leads from the working folder."""
        other = object.__new__(Scenario)
        vars(other).update(vars(self), source=self.source.given(_texts(values)))
        return other

    def variant(self, changes: Mapping[str, Any]) -> "Scenario":
        """The scenario with some keys changed, such as `{"game.resources": 3}`.

        A relative path among the values leads from the working folder.
        """
        changes = {key: os.fspath(v) if isinstance(v, PathLike) else v for key, v in changes.items()}
        for table in changes.keys() & {"defenders", "attackers"}:
            if isinstance(changes[table], list | tuple):
                changes[table] = list(map(entry_keys, changes[table]))
        return self.given(changes).rewritten(changes)

    def rewritten(self, changes: Mapping[str, Any]) -> "Scenario":
        """The scenario as if its file had these keys, so that their paths lead from the file."""
        document = copy.deepcopy({key: value for key, value in self.document.items() if key != "game"})
        same_game = not any(key.split(".")[0] == "game" for key in changes)
        document["game"] = self.document["game"] if same_game else copy.deepcopy(self.document["game"])
        with located(file=self.file):
            if not same_game and not document["game"]:
                raise InputError("a game made in Python has no keys to change; make another game instead")
            for key, value in changes.items():
                _assign(document, key, value)
        variant = Scenario.__new__(Scenario)
        variant._read(document, self.source, self.file, self.game if same_game else None)
        return variant

    def game_with(self, changes: Mapping[str, Any]) -> Game:
        """The game with some keys of `[game]` changed. Errors are left for the caller to locate."""
        if not changes:
            return self.game
        if not self.document["game"]:
            raise InputError("a game made in Python has no keys to change; make another game instead")
        table = copy.deepcopy(self.document["game"])
        for key, value in changes.items():
            _assign(table, key, value)
        return _build(table, self.source)


def load(scenario: str | PathLike[str] | Scenario | Game) -> Scenario:
    """Read a scenario.

    Args:
        scenario: The path of a TOML file, a built-in name such as "border-uav", or a game to put one around.

    Returns:
        The scenario, with its game built and its files read.

    Raises:
        InputError: If anything in it is wrong. The message names the file, the place and the cause.
    """
    if isinstance(scenario, Scenario):
        return scenario
    if isinstance(scenario, Game):
        return Scenario(scenario)
    path = Path(scenario)
    if not path.is_file() and not path.suffix:
        names = built_in()
        if path.as_posix() not in names:
            raise InputError(
                "is not a file, and is an " + unknown("built-in scenario", path.as_posix(), names), file=path
            )
        path = names[path.as_posix()]
    content = read_bytes(path, MOST_BYTES)
    with located(file=path):
        document = load_toml(content)
    return Scenario.of_document(document, Source(path.parent), path)


def _build(table: Mapping[str, Any], source: Source) -> Game:
    with located("game"):
        if not isinstance(table.get("kind"), str):
            raise InputError(f"needs the key 'kind', one of {', '.join(kinds.every())}")
        kind = choose("kind", table["kind"], kinds.every(), "kind")
        if kind.spec is None:
            maker, keys = kind.part("game"), {key: value for key, value in table.items() if key != "kind"}
            game: Game = maker(**settings(maker, keys, ["kind"]))
        else:
            game = parse(kind.part("spec"), table).build(source)
        if game.kind != kind.name:
            raise InputError(f"was registered with a game whose own kind is {game.kind!r}", "kind")
    return game


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _texts(item)


def _named(entries: Sequence[E], key: str) -> dict[str, E]:
    named: dict[str, E] = {}
    for number, entry in enumerate(entries, 1):
        if named.setdefault(entry.label, entry) is not entry:
            raise InputError(
                f"two entries are called {entry.label!r}; give each its own 'name'", f"{key}[{number}]"
            )
    return named


def _assign(table: Any, key: str, value: Any) -> None:
    """Set a dotted key. A list is entered by an item's `name`, or by its number from 1."""
    *path, last = key.split(".")
    for part in path:
        if isinstance(table, list):
            items = {str(number): item for number, item in enumerate(table, 1)}
            named = {str(i.get("name", i.get("kind"))): i for i in table if isinstance(i, dict)}
            table = choose("entry", part, items | named, key)
        elif isinstance(table, dict):
            table = table.setdefault(part, {})
    if not isinstance(table, dict):
        raise InputError("does not lead to a key of a table", key)
    table[last] = value
