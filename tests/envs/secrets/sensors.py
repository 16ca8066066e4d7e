"""He sees only the target that he visits: whether a sensor is there, and its signal."""

VARIANTS = [{"signaling": False}, {"defender": "uniform"}]


def visible(game, day, actions, turn):
    if not len(actions):
        return None
    state = day[actions[0]]
    return int(actions[0]), "alert" if state >= 4 else "quiet" if state >= 2 else "no sensor"
