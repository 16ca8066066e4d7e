"""One LP for the best moves and signals (Xu, 2019, Theorems 6.3.1 to 6.3.4).

It serves matrices with any signals, and targets when the type is the leader's. There each type and signal
has a coverage of its own, so no deployment is listed.
"""

import numpy as np

from vedette.arrays import Array, Floats
from vedette.errors import InputError
from vedette.games.commitment import CommitmentGame, TargetTables
from vedette.solvers.commitment.moments import Moments, check_size, utility
from vedette.solvers.commitment.schemes import by_move, mixed, moves_for
from vedette.solvers.search import Search

MOST_COEFFICIENTS = 2_000_000


def lp(game: CommitmentGame, search: Search) -> None:
    if game.signaling == "none":
        raise InputError("lp is for games with signals; use the default method", "method")
    if game.private == "follower" and isinstance(game.form, TargetTables):
        raise InputError("with targets and attacker types, one LP is not enough; use the default", "method")
    check_size(game, "lp", MOST_COEFFICIENTS)
    search.tick()
    moments = Moments(game)
    program, policy = moments.program()
    result = program.solve(search)
    search.prove(utility(game, result.objective))
    found = result.values[policy].clip(0)
    if game.private == "leader":
        search.offer(mixed(game, _by_signal(moments, found)))
    else:
        search.offer(by_move(moments, np.eye(len(game.form.moves), dtype=bool), found[:, :-1]))


def _by_signal(moments: Moments, policy: Floats) -> list[tuple[Array, Floats]]:
    """She draws a signal for her type, then a move to go with it."""
    game, parts = moments.game, []
    for block in np.flatnonzero(policy[:, :-1].sum(axis=1) + policy[:, -1] > 1e-11):
        type_, chance = moments.types[block], max(policy[block, -1], 1e-11)
        if isinstance(game.form, TargetTables) or policy[block, :-1].any():
            moves, weights = moves_for(game, policy[block, :-1] / chance)
            parts.append(
                (
                    game.join(type_, moves, moments.signals[block]),
                    weights * chance * game.probabilities[type_],
                )
            )
    return parts
