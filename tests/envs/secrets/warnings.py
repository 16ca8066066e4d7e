"""He sees whether the target that he visits shows a sign. A leak shows guards, and never signs."""

import numpy as np

VARIANTS = [
    {"signaling": False},
    {"defender": "uniform"},
    {"leakage": {"model": "adversarial", "probability": 0.5}},
    {"leakage": {"model": "probabilistic", "probability": 0.8}},
]


def visible(game, day, actions, turn):
    picks, leaked = game.picks, ()
    if game.leakage is not None and len(actions) >= picks:
        # Which targets leaked is chance's draw, so it has to be read from the turn.
        leaked = tuple((at, day[at] % 2) for at in np.flatnonzero(turn._spying.watched[0]).tolist())
    if len(actions) <= picks:
        return tuple(actions), leaked
    return tuple(actions[: picks + 1]), leaked, "sign" if day[actions[picks]] >= 2 else "no sign"
