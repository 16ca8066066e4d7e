"""The follower knows his own type, and hears the signal on one channel. He never sees her move."""

VARIANTS = [{"signaling": "reported", "defender": "uniform"}]


def visible(game, day, actions, turn):
    own_type = int(turn.observe()[0, : len(game.follower_prior)].argmax())
    signals = game.split(day[None])[2][0]
    if game.signaling == "reported":
        return (own_type, *actions, int(signals[actions[0]])) if actions else own_type
    return own_type, int(signals[own_type]) if game.signaling == "observed" else None
