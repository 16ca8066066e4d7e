"""Settings of a park that defeat the plan which its rangers are given."""

from collections.abc import Iterator

import numpy as np

from vedette.games.park.rules import ParkRules
from vedette.games.walks import edge_steps


def cautions(game: ParkRules) -> list[str]:
    """A sentence for each such setting. A park without frictions has none."""
    if game.frictionless:
        return []
    return [*_responses(game), *_steps(game), *_shifts(game), *_flights(game), *_searches(game)]


def _from_posts(game: ParkRules, weight: str | None) -> list[float]:
    """For each cell, the minutes on foot from the nearest post or, without a weight, the edges."""
    import networkx as nx

    ground = game.ground
    found = nx.multi_source_dijkstra_path_length(ground.graph, set(ground.posts), weight=weight)
    return [found[cell] for cell in range(len(game.names))]


def _responses(game: ParkRules) -> Iterator[str]:
    theory, attack = game.theory, game.frictions.attack_minutes
    if not (theory.response_distance and theory.rangers and (theory.uavs or theory.cameras)):
        return
    walks = [minutes for *_, minutes in game.ground.graph.edges(data="minutes")]
    if walks and (longest := theory.response_distance * float(np.median(walks))) > attack:
        yield (
            f"a response over {theory.response_distance} edge(s) typically takes {longest:g} minutes, and an "
            f"attack takes {attack:g}, so rangers whom the plan counts on come too late; see "
            "response_distance and attack_minutes"
        )


def _steps(game: ParkRules) -> Iterator[str]:
    theory, step = game.theory, 60 * game.day_hours / game.steps
    if theory.target_steps is None:
        return
    walks = np.array([game.ground.graph.edges[ends]["minutes"] for ends in theory.terrain.edges.tolist()])
    allowed = step * edge_steps(theory.terrain, theory.step_minutes)
    if late := int((walks > allowed + 1e-6).sum()):
        yield (
            f"{late:,} of {len(walks):,} edges take longer to walk than the plan allows, in steps of "
            f"{step:g} minutes, so teams fall behind their routes; use fewer and longer steps"
        )
    elif not theory.by_day and (
        late := int((walks > allowed - step / 2 + game.frictions.attack_minutes + 1e-6).sum())
    ):
        yield (
            f"on {late:,} of {len(walks):,} edges a team arrives after an attack in the middle of its step "
            f"of {step:g} minutes is over; see attack_minutes"
        )


def _shifts(game: ParkRules) -> Iterator[str]:
    frictions = game.frictions
    hours = min(game.day_hours, frictions.shift_hours or 24)
    if game.theory.target_steps is not None and hours < game.day_hours:
        yield f"a shift of {hours:g} hours leaves out part of every route, which takes {game.day_hours:g}"
    if any(game.theory.homes) or not game.rangers:
        return
    ways = 1 + frictions.return_to_post
    if far := sum(ways * minutes >= 60 * hours for minutes in _from_posts(game, "minutes")):
        back = " and return" if frictions.return_to_post else ""
        yield (
            f"a shift of {hours:g} hours is too short to reach {far:,} of {len(game.names):,} cells from "
            f"the nearest post{back}, but the plan may send rangers there"
        )


def _flights(game: ParkRules) -> Iterator[str]:
    frictions, uavs = game.frictions, game.theory.uavs
    endurance, charge = frictions.endurance_minutes, frictions.charge_minutes
    if uavs > 1 and (uavs - 1) * frictions.stagger_minutes >= 30 * game.day_hours:
        yield f"with launches {frictions.stagger_minutes:g} minutes apart, the last UAV misses half the day"
    if not uavs or endurance is None:
        return
    if far := sum(2 * frictions.flight_minutes * edges >= endurance for edges in _from_posts(game, None)):
        yield (
            f"UAVs with an endurance of {endurance:g} minutes cannot fly to {far:,} of {len(game.names):,} "
            "cells and back, but the plan may station them there"
        )
    if not charge or endurance >= 60 * game.day_hours:
        return
    aloft = min(endurance / (endurance + charge), (frictions.chargers or uavs) * endurance / charge / uavs)
    if aloft < 0.5:
        yield (
            f"after its first flight a UAV can be aloft only {aloft:.0%} of the time, and the plan counts on "
            "all day; see endurance_minutes, charge_minutes and chargers"
        )


def _searches(game: ParkRules) -> Iterator[str]:
    frictions = game.frictions
    if not game.theory.by_day:
        return
    if 0 < frictions.snare_hours < game.day_hours:
        yield (
            f"a snare kills after {frictions.snare_hours:g} hours, so the later searches of a day of "
            f"{game.day_hours:g} hours come too late"
        )
    if frictions.attack_minutes and not frictions.snare_hours:
        yield 'attack_minutes has no effect: with covers = "day" and no snare_hours, an attack lasts all day'
