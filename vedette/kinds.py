"""The registry of kinds of game. A kind is one registration that names its parts.

A part is given as an object, or as text of the form "module:attribute", which is imported only when needed.
"""

import pkgutil
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from importlib.metadata import entry_points
from typing import Any

import gymnasium

from vedette.errors import InputError, choose

PLUGINS = "vedette.plugins"
_TABLES = ("methods", "defenders", "attackers", "learners")


@dataclass(frozen=True)
class Kind:
    name: str
    summary: str = ""
    game: Any = None
    """Makes the game. Its keyword-only parameters are the keys of `[game]`."""
    spec: Any = None
    """In place of `game`, a `GameSpec`, which can also read files."""
    env: str | None = None
    """The environment's name, such as "Sensors". None if strategies deploy in another kind's."""
    env_class: Any = None
    """An environment with a docstring of its own. Without one, the general class serves."""
    vector_class: Any = None
    batched: bool = True
    """Whether there is a native vector environment."""
    example: str | None = None
    """The scenario that the environment plays when given none. Its starter by default."""
    starter: str | None = None
    """The path of the file that `vedette new` prints."""
    solvers: Any = None
    """A `Family`, or a function that picks one for a game."""
    policies: Any = None
    """Its `Policies`."""
    picture: Any = None
    """`draw(strategy, figure)`, for reports."""
    pictures_play: bool = False
    """Whether `picture` draws simulated play, so that it also takes a defender who has no plan."""
    render: Any = None
    """`render(mode, state)`, for a game that a `Scene` cannot show."""
    replay: Any = None
    """`film(start, **options)`, for `vedette replay`."""
    reel: Any = None
    """`record(rollout)`, for the replay in a report."""
    around: Any = None
    """Makes a game of this kind around a game whose plans deploy in it."""
    methods: Mapping[str, Any] = field(default_factory=dict)
    defenders: Mapping[str, Any] = field(default_factory=dict)
    attackers: Mapping[str, Any] = field(default_factory=dict)
    learners: Mapping[str, Any] = field(default_factory=dict)

    @property
    def env_id(self) -> str | None:
        return None if self.env is None else f"vedette/{self.env}-v0"

    def part(self, name: str) -> Any:
        """One of its parts, imported if need be. None if it has no such part."""
        given = getattr(self, name)
        return {key: _found(each) for key, each in given.items()} if name in _TABLES else _found(given)


def _found(part: Any) -> Any:
    return pkgutil.resolve_name(part) if isinstance(part, str) else part


_kinds: dict[str, Kind] = {}
_built_ins: dict[str, Kind] = {}


def every() -> dict[str, Kind]:
    return _kinds


def of(game: Any) -> Kind:
    """A game's registration. One that has none can still be played from Python."""
    return _kinds.get(game.kind) or Kind(game.kind)


def register(kind: str, **parts: Any) -> None:
    """Add a kind of game, or add methods and agents to one that exists.

    A package that calls this in a module, and names that module as an entry point in the group
    `vedette.plugins`, is seen by the command line and by workers.

    Args:
        kind: The name that `[game]` gives as its `kind`.
        **parts: For a new kind, `game` makes its rules, and takes the keys of `[game]` as keyword-only
            parameters. All else is optional: `summary`; `env`, which is NAME in the id `vedette/NAME-v0`;
            `starter`; `picture`; and the other fields of `vedette.kinds.Kind`. Any kind takes `methods`,
            `defenders`, `attackers` and `learners`, each a mapping from names to makers.

    Raises:
        InputError: If a part is unknown, or a name is taken by one of vedette's own.
    """
    for name in parts:
        choose("part", name, {each.name: None for each in fields(Kind)[1:]})
    if parts.keys() <= set(_TABLES):
        known = choose("kind", kind, _kinds)
        tables: dict[str, Any] = {name: {**getattr(known, name), **parts[name]} for name in parts}
        _kinds[kind] = replace(known, **tables)
        return
    if kind in _built_ins:
        raise InputError(f"the kind {kind!r} exists, so only {', '.join(_TABLES)} can be added to it")
    if parts.get("game") is None and parts.get("spec") is None:
        raise InputError(f"the kind {kind!r} needs its rules, as 'game'")
    batched = getattr(parts.get("game"), "batched", True)
    _add(Kind(kind, **{"env": kind.title().replace("-", ""), "batched": batched, **parts}))


def _add(kind: Kind) -> None:
    for other in _kinds.values():
        if kind.env is not None and other.env == kind.env and other.name != kind.name:
            raise InputError(f"the id {kind.env_id} is taken by the kind {other.name!r}", "env")
    _kinds[kind.name] = kind
    if kind.env_id is not None:
        gymnasium.registry.pop(kind.env_id, None)
        vector = kind.vector_class or f"vedette.envs.registered:{kind.env}VectorEnv"
        gymnasium.register(
            kind.env_id,
            entry_point=kind.env_class or f"vedette.envs.registered:{kind.env}Env",
            vector_entry_point=vector if kind.batched else None,
        )


def added() -> list[Kind]:
    """The registrations that a worker would not have from importing vedette alone."""
    return [kind for name, kind in _kinds.items() if kind is not _built_ins.get(name)]


def restore(kinds: list[Kind]) -> None:
    """On a worker, take over what `added` gave on the machine that started the run."""
    for kind in kinds:
        if _kinds.get(kind.name) != kind:
            _add(kind)


def load_plugins() -> None:
    """A plug-in that fails is reported and left out, so that everything else still works."""
    for point in entry_points(group=PLUGINS):
        try:
            if callable(loaded := point.load()):
                loaded()
        except Exception as error:
            warnings.warn(f"the plug-in {point.name!r} failed to load: {error!r}", stacklevel=2)


def _built_in(name: str, summary: str, env: str | None = None, **parts: Any) -> None:
    """Given its `game`, a kind has only the parts that it names. Else each is in a module of its name."""
    usual: dict[str, Any] = {
        "spec": f"vedette.scenarios.specs.{name}:Spec",
        "solvers": f"vedette.solvers.{name}:FAMILY",
        "policies": f"vedette.policies.{name}:POLICIES",
        "picture": f"vedette.reports.pictures.{name}:draw",
        "env_class": f"vedette.envs.{name}:{env}Env",
        "vector_class": f"vedette.envs.{name}:{env}VectorEnv",
    }
    _built_ins[name] = Kind(name, summary, env=env, **(parts if "game" in parts else usual | parts))
    _add(_built_ins[name])


_built_in("audience", "a sender advises many receivers, in private or in public", env="Audience")
_built_in(
    "commitment", "a leader commits to moves and signals, and one player has a private type", env="Commitment"
)
_built_in("design", "fines and decoys chosen together with patrols", example="poaching-fines")
_built_in("flights", "air marshals on round trips through a timetable", env="Flights")
_built_in(
    "misinformation",
    "counter a false story on the channels that reach voters",
    env="Misinformation",
    example="misinformation",
)
_built_in(
    "park",
    "a sensors or routes plan in continuous time",
    env="Park",
    example="park",
    batched=False,
    around="vedette.games.park:ParkGame",
    render="vedette.envs.park.frames:render",
    replay="vedette.reports.park_film:film",
    reel="vedette.reports.reels.park:record",
)
gymnasium.register("vedette/Park-v1", entry_point="vedette.envs.park:ParkV1Env")
_built_in("persuasion", "a sender advises one receiver", env="Persuasion", example="prosecutor")
_built_in(
    "precincts",
    "guards keep an election's result safe from deleted precincts",
    env="Precincts",
    example="close-election",
)
_built_in(
    "routes",
    "patrol routes over cells and time, against a poacher who may watch",
    env="Routes",
    solvers="vedette.solvers.routes:family_of",
)
_built_in("sensors", "patrollers and UAVs that signal, on a graph", env="Sensors", example="border-uav")
_built_in("targets", "guards cover targets against one attack", env="Targets")
_built_in("warnings", "guards, and warning signs that may be bluffs", env="Warnings", example="fare-evasion")
_built_in(
    "pursuit",
    "pursuers cut off an intruder before he reaches an exit",
    env="Pursuit",
    example="border-chase",
    pictures_play=True,
    replay="vedette.reports.chase_film:film",
    reel="vedette.reports.reels.pursuit:record",
)
_built_in(
    "campaign",
    "misinformation week by week, with word of mouth and budgets to pace",
    env="Campaign",
    example="rumour-campaign",
    pictures_play=True,
    replay="vedette.reports.campaign_film:film",
    reel="vedette.reports.reels.campaign:record",
)
_built_in(
    "polling",
    "an election day, with queues, outages and repair crews",
    env="Polling",
    example="election-day",
    batched=False,
    pictures_play=True,
    around="vedette.games.polling:PollingGame",
    vector_class=None,
    replay="vedette.reports.polling_film:film",
    reel="vedette.reports.reels.polling:record",
)
