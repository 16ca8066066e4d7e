"""He sees only whether the target that he visits shows a sign."""

VARIANTS = [{"signaling": False}, {"defender": "uniform"}]


def visible(game, day, actions, turn):
    if not len(actions):
        return None
    return int(actions[0]), "sign" if day[actions[0]] >= 2 else "no sign"
