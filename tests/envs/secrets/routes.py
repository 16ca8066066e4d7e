"""The poacher knows his own moves, what he watches, and the status of those whose step has passed."""

VARIANTS = [
    {"leakage": {"model": "none"}},
    {"leakage": {"model": "adversarial", "probability": 0.5}},
    {"leakage": {"model": "probabilistic", "probability": 0.9}},
    {"leakage": {"model": "watched", "targets": ["ford@2", "pan@3"]}},
]


def visible(game, day, actions, turn):
    if len(actions) < game.picks:
        return tuple(actions)
    # Which targets leak is chance's draw, so it has to be read from the turn.
    leaked = [game.names[target] for target in game.watchable[turn.watched[0]]]
    covered, now = {game.names[target] for target in day.ravel()}, len(actions) - game.picks + 1
    return tuple(actions), tuple((name, int(name.split("@")[1]) < now and name in covered) for name in leaked)
