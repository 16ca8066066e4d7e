"""A receiver hears his own advice or, in public, everybody's. He learns nothing else of the state."""

from vedette.games.audience import Days

VARIANTS = [{"channel": "public"}]


def visible(game, day, actions, turn):
    told = Days.of(day[None]).told[0]
    return told.tobytes() if game.channel == "public" else bool(told[len(actions)])
