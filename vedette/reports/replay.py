"""Some play as an animated GIF and an event log, by the `replay` part of the game's kind."""

import inspect

import numpy as np

from vedette import kinds
from vedette.envs.setup import AgentLike, Setup
from vedette.errors import InputError
from vedette.games.base import Game
from vedette.games.checks import whole
from vedette.policies.rollout import Rollout
from vedette.reports.film import Replay
from vedette.scenarios.scenario import Scenario


def replay(
    scenario: Scenario,
    *,
    defender: AgentLike = None,
    attacker: AgentLike = None,
    seed: int = 0,
    **options: int,
) -> Replay:
    """Film one defender against one attacker.

    The kind's part is `film(start, **options)`, and its keyword-only parameters are the options that apply.
    It checks them before it calls `start`, which solves the game and returns a seeded rollout of one episode.
    """
    kind = kinds.of(scenario.game)
    film = kind.part("replay")
    if film is None:
        raise InputError(_cannot_film(scenario.game), file=scenario.file)
    known = [
        key for key, each in inspect.signature(film).parameters.items() if each.kind is each.KEYWORD_ONLY
    ]
    for key in sorted(options.keys() - known):
        takes = " and ".join(map(_flag, known)) or "no options"
        raise InputError(f"does not apply to a {kind.name} game, whose replay takes {takes}", _flag(key))

    def start() -> Rollout:
        rollout = Setup(kind.name, scenario, defender, attacker, log=True).rollout([])
        rollout.reset(1, np.random.default_rng(whole(seed, "seed")))
        return rollout

    made: Replay = film(start, **options)
    return made


def _flag(key: str) -> str:
    return "--" + key.replace("_", "-")


def _cannot_film(game: Game) -> str:
    """Its plans may deploy in a kind that can be filmed."""
    filmed = [kind for kind in kinds.every().values() if kind.replay is not None]
    cause = (
        f"its kind is {game.kind}, and only these have a replay: {', '.join(each.name for each in filmed)}"
    )
    for host in (kind for kind in filmed if kind.around is not None):
        try:
            host.part("around")(game)
        except InputError as error:
            cause += f"; {error.cause}"
        else:
            cause += f'; to film its plan, write kind = "{host.name}"'
    return cause
