"""The attacker in `targets` knows his own picks and, once all are made, the status of what leaked."""

import numpy as np

VARIANTS = [
    {"scenario": "airport-leak"},
    {"scenario": "airport-leak", "leakage": {"model": "adversarial", "probability": 0.5}},
    {"scenario": "airport-leak", "leakage": {"model": "watched", "count": 2}, "attacker_may_abstain": True},
]


def visible(game, day, actions, turn):
    if game.leakage is None or len(actions) < game.leakage.picks:
        return tuple(actions)
    # Which targets leaked is chance's draw, so it has to be read from the turn.
    leaked = np.flatnonzero(turn._spying.watched[0]).tolist()
    if game.leakage.picks:
        assert set(leaked) in (set(), set(actions[: game.leakage.picks]))
    else:
        assert tuple(leaked) in [case.look for case in game.leakage.cases]
    return tuple(actions), tuple((target, bool(day[target])) for target in leaked)
