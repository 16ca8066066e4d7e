from typing import Annotated, Any, Literal

from pydantic import Field

from vedette.errors import InputError, located
from vedette.games.checks import Names
from vedette.games.commitment import CommitmentGame, Matrices, TargetTables
from vedette.games.commitment.forms import MOST_CHOICES, Form, check_size, covariant_types
from vedette.games.commitment.game import Private, Signaling
from vedette.readers.source import Source
from vedette.scenarios.specs import GameSpec
from vedette.scenarios.specs.places import generated, read_payoffs
from vedette.schema import Count, Model, Name, Number, Probability, Seed, parse

_Size = Annotated[int, Field(ge=1, le=MOST_CHOICES)]


class _Type(Model):
    name: Name | None = None
    probability: Probability
    leader: list[list[Number]] | None = None
    follower: list[list[Number]] | None = None
    actions: list[Name] | None = None
    targets: Any = None


class _Listed(Model):
    types: list[_Type]


class _Covariant(Model):
    generate: Literal["covariant"]
    count: _Size
    moves: _Size
    actions: _Size
    independence: Probability = 0.5
    seed: Seed = 0


class Spec(GameSpec):
    signaling: Signaling = "none"
    private: Private = "follower"
    types: Any
    moves: list[Name] | None = None
    resources: Count | None = None
    attacker_may_abstain: bool | None = None

    def build(self, source: Source) -> CommitmentGame:
        if generated(self.types):
            _refuse(self, ("moves", "resources", "attacker_may_abstain"), "generated types")
            with located("types"):
                spec = parse(_Covariant, self.types)
            made = covariant_types(spec.count, spec.moves, spec.actions, spec.independence, spec.seed)
            return CommitmentGame(*made, self.signaling, self.private)
        types = parse(_Listed, {"types": self.types}).types
        check_size(len(types), 0, 0, 0)
        try:
            names = Names([entry.name or f"type {number}" for number, entry in enumerate(types, 1)], "type")
        except InputError as error:
            raise InputError(error.cause, "types") from None
        form = self._matrices(types) if types[0].targets is None else self._tables(types, source)
        return CommitmentGame(
            form, [entry.probability for entry in types], self.signaling, self.private, names
        )

    def _matrices(self, types: list[_Type]) -> Form:
        for number, entry in enumerate(types, 1):
            with located(f"types[{number}]"):
                _refuse(entry, ("targets",), "a game whose first type has matrices")
                if entry.leader is None or entry.follower is None:
                    raise InputError("needs the matrices 'leader' and 'follower', or else a table 'targets'")
        _refuse(self, ("resources", "attacker_may_abstain"), "types that are matrices")
        leader, follower = [entry.leader or [] for entry in types], [entry.follower or [] for entry in types]
        return Matrices(leader, follower, self.moves, [entry.actions for entry in types])

    def _tables(self, types: list[_Type], source: Source) -> Form:
        _refuse(self, ("moves",), "types that are tables of targets")
        if self.resources is None:
            raise InputError("the key 'resources' is missing")
        tables = []
        for number, entry in enumerate(types, 1):
            with located(f"types[{number}]"):
                _refuse(entry, ("leader", "follower", "actions"), "a game whose first type has 'targets'")
                if entry.targets is None:
                    raise InputError("the key 'targets' is missing")
                if generated(entry.targets) and type(count := entry.targets.get("count")) is int:
                    check_size(1, count, 0, 0)
                tables.append(read_payoffs(source, entry.targets))
            check_size(number, len(tables[-1]), 0, 0)
        form = TargetTables(tables, self.resources, bool(self.attacker_may_abstain))
        # A slip in one table's spelling makes a new target, which must not pass without a word.
        if self.private == "follower" and not form.allowed.all():
            source.note(
                f"the types name {len(form.moves):,} targets in all, and each can attack only its own"
            )
        return form


def _refuse(model: Model, keys: tuple[str, ...], what: str) -> None:
    for key in keys:
        if getattr(model, key) is not None:
            raise InputError(f"does not apply to {what}", key)
