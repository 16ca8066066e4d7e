"""The attacker knows his own picks and, once all are made, the status of the flights that leaked."""

VARIANTS = [
    {"leakage": {"model": "none"}},
    {"leakage": {"model": "adversarial", "probability": 0.5}},
    {"leakage": {"model": "probabilistic", "probability": 0.9}},
    {"leakage": {"model": "watched", "count": 2}},
]


def visible(game, day, actions, turn):
    if len(actions) < game.picks:
        return tuple(actions)
    # Which flights leak is chance's draw, so it has to be read from the turn.
    leaked = game.watchable[turn.watched[0]].tolist()
    return tuple(actions), tuple((flight, flight in day) for flight in leaked)
