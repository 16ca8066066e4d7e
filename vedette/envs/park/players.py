"""What each player sees and may do when it is his or her turn to decide."""

from typing import TypeAlias

import numpy as np

from vedette.arrays import Bools, Observations
from vedette.envs.park.poachers import Poacher
from vedette.envs.park.rangers import Ranger
from vedette.games.park.game import DAY, NOTHING, SIGHTS
from vedette.games.park.theories import OFF

Player: TypeAlias = Poacher | Ranger

SIGN_HALF_LIFE = 3 * DAY


def view(player: Player) -> tuple[Observations, Bools]:
    """The observation and the legal actions."""
    return _poacher_view(player) if isinstance(player, Poacher) else _ranger_view(player)


def move(player: Player, action: int, legal: Bools) -> None:
    """A masked action plays the lowest legal one."""
    action = action if legal[action] else int(legal.argmax())
    if isinstance(player, Ranger):
        player.obey(action)
    elif player.sight is None:
        player.aim(action)
    else:
        player.decide(action == len(player.world.theory.cells))


def _poacher_view(poacher: Poacher) -> tuple[Observations, Bools]:
    """It reads nothing of the world but the date."""
    game = poacher.world.game
    cells, targets = len(game.names), len(game.theory.cells)
    shunned = targets + len(SIGHTS)
    seen, legal = np.zeros(shunned + 2 * cells + 1, np.float32), np.zeros(targets + 2, bool)
    if poacher.sight is None:
        legal[:targets] = True
    else:
        seen[poacher.target] = seen[targets + poacher.sight] = 1
        legal[targets], legal[targets + 1] = True, poacher.sight != NOTHING
    for cell in poacher.shunned:
        seen[shunned + cell] = 1
    for cell, share in poacher.animals_seen.items():
        seen[shunned + cells + cell] = 1 - share
    seen[-1] = poacher.world.season_gone
    return seen, legal


def _ranger_view(ranger: Ranger) -> tuple[Observations, Bools]:
    """It reads nothing of poachers, snares or animals but the signs that rangers and UAVs have had."""
    world, game = ranger.world, ranger.world.game
    cells, step = len(game.names), ranger.step % game.steps
    seen = np.zeros(5 * cells + 3, np.float32)
    own, planned, others, uavs, signs = seen[:-3].reshape(5, cells)
    for other in world.rangers:
        if other.on_duty:
            (own if other is ranger else others)[other.cell] = 1
    if ranger.route[step] != OFF:
        planned[ranger.route[step]] = 1
    uavs[list(world.uav_over)] = 1
    for cell, minute in world.signs.items():
        signs[cell] = 0.5 ** ((world.clock.now - minute) / SIGN_HALF_LIFE)
    seen[-3:] = ranger.number / game.rangers, step / game.steps, world.season_gone

    legal = np.ones(cells, bool)
    if ranger.on_duty:
        legal &= game.ground.hops(ranger.order) <= 1
    if game.theory.post is not None:
        legal &= game.ground.hops(game.theory.post) <= min(step, game.steps - 1 - step)
    return seen, legal
