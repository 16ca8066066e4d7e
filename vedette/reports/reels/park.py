"""The first days of a season in the park."""

from collections.abc import Iterator

import numpy as np

from vedette.arrays import Floats
from vedette.envs.layout import laid_out
from vedette.envs.park.frames import ROUTINE, flashes, score, whereabouts
from vedette.envs.park.single import world_of
from vedette.games.park.rules import ALERTED, DAY, QUIET, SPOTTED
from vedette.games.park.theories import OFF
from vedette.games.park.world.records import Event, clock_time
from vedette.games.park.world.season import World
from vedette.policies.rollout import Rollout
from vedette.reports.park_film import moments
from vedette.reports.pictures import short
from vedette.reports.pictures.places import boundary_fits
from vedette.reports.reels.reel import ALL, ATTACKER, DEFENDER, HERS, HIS, REFEREE, Mark, Reel

_DAYS, _FRAME_MINUTES = 6, 15
_LEAST_NAMED_CELL = 28
_SIGHTS = {QUIET: "uav", ALERTED: "alert", SPOTTED: "guard"}
_SYMBOLS = {
    "ranger": "guard",
    "UAV": "uav",
    "alerting": "alert",
    "alerting camera": "alert",
    "poacher": "intruder",
}
_LEGEND = {
    "post": "post",
    "guard": "ranger",
    "uav": "UAV",
    "alert": "set to alert",
    "camera": "camera",
    "intruder": "poacher",
    "watched": "leaks to him",
    "snare": "snare",
    "capture": "capture",
    "kill": "kill",
}
_NOTE = (
    "Greener cells hold more animals. The rangers see a poacher only when they catch him, and cannot tell a "
    "false alarm from a true call. A poacher sees what is at his target, and whatever leaks."
)


def record(rollout: Rollout) -> Reel:
    rollout.begin()
    world, reel = world_of(rollout), Reel(("rangers", "poachers"), _LEGEND, _NOTE)
    points, half = _draw_ground(reel, world)
    for minute, fresh, _ in moments(rollout, _DAYS * DAY, _FRAME_MINUTES):
        for event in fresh:
            if event.what not in ROUTINE:
                _tell(reel, event)
        hers = f"captures {world.tally.captures}, snares removed {world.tally.snares_removed}"
        reel.frame(
            clock_time(minute).capitalize(), _marks(world, minute, points, half), (score(world), hers, "")
        )
        if reel.is_full:
            break
    return reel


def _draw_ground(reel: Reel, world: World) -> tuple[Floats, float]:
    """Returns each cell's pixel, and half a cell's side."""
    from scipy.spatial import KDTree

    game, terrain = world.game, world.theory.terrain
    places = laid_out(terrain.size, terrain.edges) if terrain.positions is None else terrain.positions
    gap = terrain.cell_km or 0.8 * float(np.median(KDTree(places).query(places, 2)[0][:, 1].clip(1e-9, 1e9)))
    around = np.vstack(
        [places - gap / 4, places + gap / 4, *(terrain.boundary if boundary_fits(terrain) else ())]
    )
    points, scale = reel.fit(places, around)
    side, worth = min(56.0, gap * scale), game.cell_losses / (game.cell_losses.max() or 1)
    if terrain.cell_km is None:
        reel.draw_lines("road", points[terrain.edges])
    for name, (x, y), share in zip(game.names, points - side / 2, worth.tolist(), strict=True):
        reel.ground.append(("cell", round(x, 1), round(y, 1), round(side, 1), round(share, 2)))
        if side >= _LEAST_NAMED_CELL:
            reel.write(x + 2, y + 9, short(name, int(side / 5)), "start")
    reel.draw_lines("boundary", (reel.fit(ring, around)[0] for ring in terrain.boundary))
    return points, side / 2


def _tell(reel: Reel, event: Event) -> None:
    """Each side reads an event as it would have seemed at the time."""
    if event.what in ("misses a poacher", "overlooks an alert") or event.who == "a snare":
        reel.tell(str(event), REFEREE)
    elif event.what == "raises a false alarm":
        reel.tell(str(event), REFEREE)
        reel.tell(str(event._replace(what="calls a ranger")), DEFENDER)
    elif event.what.startswith("thinks he sees"):
        reel.tell(str(event), REFEREE)
        reel.tell(str(event._replace(what=event.what.removeprefix("thinks he "))), ATTACKER)
    else:
        reel.tell(
            str(event), ALL if event.what == "is caught" else HIS if event.who.startswith("poacher") else HERS
        )


def _marks(world: World, minute: float, points: Floats, half: float) -> Iterator[Mark]:
    corner = np.array([half, -half]) / 2
    yield from (Mark.at("post", points[post]) for post in world.ground.posts)
    for kind, (x, y), number in whereabouts(world, minute, points, half, min(8.0, half / 2)):
        yield Mark(_SYMBOLS.get(kind, kind), x, y, HIS if kind == "poacher" else HERS, number)
    yield from (Mark.at("snare", (points[cell] - corner), REFEREE) for cell in world.snares_in)
    for poacher in world.poachers:
        if poacher.snare is not None:
            # He does not know whether it is still there.
            yield Mark.at("snare", (points[poacher.site] - corner), ATTACKER)
        if poacher.cell == poacher.site and poacher.sight in _SIGHTS:
            yield Mark.at(_SIGHTS[poacher.sight], (points[poacher.site] + corner), ATTACKER)
        if poacher.leak is not None and poacher.cell != OFF:
            for row, (kind, seen) in zip(
                poacher.leak.marks, (("watched", HIS), ("guard", ATTACKER), ("uav", ATTACKER)), strict=False
            ):
                yield from (
                    Mark.at(kind, points[cell], seen) for cell in world.theory.watchable_cells[row > 0]
                )
    for event, kind, cell in flashes(world, minute):
        yield Mark.at(
            kind, points[cell], ALL if kind == "capture" else REFEREE if event.who == "a snare" else HIS
        )
