"""The receiver hears the recommendation, and learns nothing else of the state."""

VARIANTS = [{"scenario": "starters/persuasion"}, {"scenario": "papers/persuasion-two-areas"}]


def visible(game, day, actions, turn):
    return int(day[0])
