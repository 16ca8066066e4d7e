"""A few chases."""

from typing import cast

import numpy as np

from vedette.envs.layout import laid_out
from vedette.games.pursuit.rules import PursuitRules
from vedette.policies.rollout import Rollout
from vedette.reports.chase_film import chase_events, play_chase
from vedette.reports.pictures import short
from vedette.reports.reels.reel import ALL, DEFENDER, HERS, HIS, Mark, Reel

_CHASES = 6
_MOST_NAMED = 50
_LEGEND = {
    "guard": "pursuer",
    "intruder": "intruder",
    "seen": "last seen",
    "post": "exit",
    "camera": "camera",
}
_NOTE = "The pursuers see him only at watched nodes. He sees nothing of them once they have started."


def record(rollout: Rollout) -> Reel:
    game, reel = cast(PursuitRules, rollout.game), Reel(("pursuers", "intruder"), _LEGEND, _NOTE)
    terrain, near = game.terrain, game.roads.distances([game.origin, *game.starts]) <= game.steps
    places = laid_out(terrain.size, terrain.edges) if terrain.positions is None else terrain.positions
    points = reel.fit(places, places[near | game.is_exit])[0]
    reel.draw_lines("road", points[terrain.edges[near[terrain.edges].any(axis=1)]])
    for node in range(game.roads.junctions) if game.roads.junctions <= _MOST_NAMED else ():
        reel.write(points[node, 0], points[node, 1] + 19, short(game.names[node], 12))
    fixed = [Mark.at("post", points[node]) for node in game.exits]
    if not game.watched.all():
        fixed += [Mark.at("camera", points[node]) for node in np.flatnonzero(game.watched & near)]
    for number in range(1, _CHASES + 1):
        chase, last_seen = play_chase(rollout)[0], game.origin
        events = list(chase_events(game, chase))
        for step, (node, pursuers) in enumerate(zip(chase.intruder, chase.pursuers, strict=True)):
            over = step == len(chase.intruder) - 1
            in_sight = step == 0 or game.watched[node] or (over and chase.ending != "runs out of time")
            last_seen, his = node if in_sight else last_seen, ALL if in_sight else HIS
            for _, who, what, where in (
                event for event in events if event[0] == step and event[2] != "stays"
            ):
                seen = ALL if step == 0 else HERS if who != "intruder" or what == "is seen" else his
                reel.tell(f"chase {number}, step {step}  {who} {what}: {where}", seen)
            marks = [
                Mark.at("guard", points[at], HERS if step else ALL, n) for n, at in enumerate(pursuers, 1)
            ]
            marks += [
                Mark.at("seen", points[last_seen], DEFENDER),
                Mark.at("intruder", points[node] + 3, his),
            ]
            caption = f"he {chase.ending}" if over else ""
            reel.frame(f"Chase {number}, step {step} of {game.steps}", fixed + marks, [caption] * 3)
        if reel.is_full:
            break
    return reel
