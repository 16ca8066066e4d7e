"""He sees a sensor and its signal only at the target that he visits. A leak never shows a signal."""

import numpy as np

VARIANTS = [
    {"signaling": False},
    {"defender": "uniform"},
    {"defender": "uniform", "leakage": {"model": "watched", "count": 2}},
    {"defender": "uniform", "leakage": {"model": "probabilistic", "probability": 0.8}, "covert": True},
]


def visible(game, day, actions, turn):
    picks, leaked = game.picks, ()
    if game.leakage is not None and len(actions) >= picks:
        # Which targets leaked is chance's draw, so it has to be read from the turn.
        watched = np.flatnonzero(turn._spying.watched[0]).tolist()
        leaked = tuple((at, day[at] == 1, day[at] >= 2 and not game.covert) for at in watched)
    if len(actions) <= picks:
        return tuple(actions), leaked
    state = day[actions[picks]]
    sight = "alert" if state >= 4 else "quiet" if state >= 2 and not game.covert else "no sensor"
    return tuple(actions[: picks + 1]), leaked, sight
