"""A moment in the park, as text or as a picture."""

from collections.abc import Iterator
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from vedette.arrays import Floats
from vedette.envs.rendering import PALETTE, shown
from vedette.files import printable
from vedette.games.park import ParkGame
from vedette.games.park.theories import OFF
from vedette.games.park.world import uavs
from vedette.games.park.world.poachers import Poacher
from vedette.games.park.world.rangers import Ranger
from vedette.games.park.world.records import Event, clock_time
from vedette.games.park.world.season import World
from vedette.games.park.world.state import ParkState

if TYPE_CHECKING:
    from PIL.Image import Image
    from PIL.ImageDraw import ImageDraw

WIDTH, HEIGHT = 920, 560
_PANEL = 580
"""Where the map ends and the text begins."""
BLUE, _, SKY, RED, ORANGE, _, YELLOW, BLACK = PALETTE
ROUTINE = frozenset(
    {
        "starts her shift",
        "ends her shift",
        "heads for her post",
        "arrives",
        "takes off",
        "is on station",
        "leaves its station",
        "lands",
        "charges",
        "queues for a charger",
    }
)
"""Events that the map shows well enough by itself."""
_UAV_STATES = ("ready", "flying out", "on station", "flying back", "queuing", "charging")
_LEGEND = ("ranger", "UAV", "alerting", "poacher", "snare", "footprints", "post", "entry", "capture", "kill")
_FLASHES = {"is caught": "capture", "kills an animal": "kill"}
_FLASH_MINUTES = 90


def render(mode: str, state: ParkState) -> Any:
    world = state.world
    return np.array(picture(world, world.clock.now)) if mode == "rgb_array" else shown(mode, text(world))


def score(world: World) -> str:
    tally = world.tally
    return (
        f"captures {tally.captures}, snares removed {tally.snares_removed}, animals lost {tally.animals_lost}"
    )


def _statuses(world: World) -> list[str]:
    names = world.game.names

    def ranger(one: Ranger) -> str:
        if not one.on_duty:
            return "off duty"
        return f"at {names[one.cell]}" if one.called is None else f"called to {names[one.called[0]]}"

    def poacher(one: Poacher) -> str:
        if one.cell == OFF:
            return "outside" if one.snare is None else "outside, waiting on his snare"
        return (
            f"{'at work' if one.working else 'watching' if one.watching else 'walking'} in {names[one.cell]}"
        )

    return [
        *(f"{one.name}: {ranger(one)}" for one in world.rangers),
        *(f"{one.name}: {poacher(one)}" for one in world.poachers),
        *(f"{one.name}: {_UAV_STATES[one.state]}" for one in world.uavs),
        *(f"{one.name}: at {names[one.cell]}" for one in world.camera_at.values()),
    ]


def _news(world: World, most: int) -> list[Any]:
    return [event for event in (world.log or [])[-40 * most :] if event.what not in ROUTINE][-most:]


def text(world: World) -> str:
    lines = [
        f"{clock_time(world.clock.now)}: {score(world)}",
        *(f"  {line}" for line in _statuses(world)[:60]),
    ]
    return "".join(f"{printable(line)}\n" for line in [*lines, *map(str, _news(world, 8))])


@lru_cache(maxsize=4)
def _layout(game: ParkGame) -> tuple[Floats, float]:
    """Each cell's pixel, and half the side of a square that leaves room between neighbours."""
    import networkx as nx
    from scipy.spatial import KDTree

    graph, points = game.ground.graph, game.theory.terrain.positions
    if points is None:
        placed = (
            nx.spring_layout(graph, weight=None, seed=0) if len(graph) < 500 else nx.circular_layout(graph)
        )
        points = np.array([placed[cell] for cell in range(len(graph))])
    points = points * [1.0, -1.0]
    extent = np.maximum(np.ptp(points, axis=0), 1e-9)
    scale = min(np.array([_PANEL - 90, HEIGHT - 170]) / extent)
    points = (points - points.min(axis=0) - extent / 2) * scale + [_PANEL / 2, HEIGHT / 2]
    gap = np.median(KDTree(points).query(points, 2)[0][:, 1])
    return points, float(np.clip(0.44 * gap, 1, 32))


def _mark(pen: "ImageDraw", kind: str, x: float, y: float, size: float) -> None:
    """Each thing has a shape of its own as well as a colour."""
    box = (x - size, y - size, x + size, y + size)
    if kind == "ranger":
        pen.ellipse(box, BLUE, "white")
    elif kind in ("UAV", "alerting"):
        pen.regular_polygon((x, y, 1.3 * size), 3, fill=SKY if kind == "UAV" else YELLOW, outline=BLACK)
    elif kind in ("camera", "alerting camera"):
        pen.rectangle(
            (x - size, y - 0.7 * size, x + size, y + 0.7 * size), SKY if kind == "camera" else YELLOW, BLACK
        )
    elif kind == "poacher":
        pen.regular_polygon((x, y, 1.25 * size), 4, rotation=45, fill=RED, outline="white")
    elif kind == "snare":
        pen.ellipse((x - 0.7 * size, y - 0.7 * size, x + 0.7 * size, y + 0.7 * size), outline=BLACK, width=2)
    elif kind == "footprints":
        for dx, dy in ((-3, -2), (3, 2)):
            pen.ellipse((x + dx - 1.5, y + dy - 3, x + dx + 1.5, y + dy + 3), RED)
    elif kind == "kill":
        pen.line(box, BLACK, 3)
        pen.line((x - size, y + size, x + size, y - size), BLACK, 3)
    elif kind == "capture":
        pen.ellipse(box, outline=ORANGE, width=4)
    else:
        pen.rectangle(box, outline=BLUE if kind == "post" else "#b89b7a", width=3 if kind == "post" else 2)


def picture(world: World, minute: float) -> "Image":
    """The park at `minute`, which lies between the last event and the next."""
    from PIL import Image, ImageDraw

    night = not world.dawn <= minute <= world.dusk
    image = Image.new("RGB", (WIDTH, HEIGHT), "white")
    pen = ImageDraw.Draw(image)
    pen.rectangle((0, 44, _PANEL, HEIGHT - 44), "#d5d9e2" if night else "#fbf8ef")
    _draw_ground(pen, world, minute)
    _draw_agents(pen, world, minute)
    _draw_words(pen, world, minute)
    return image


@lru_cache
def _font(size: int) -> Any:
    from PIL import ImageFont

    return ImageFont.load_default(size)


def _draw_ground(pen: "ImageDraw", world: World, minute: float) -> None:
    game, ground = world.game, world.ground
    points, half = _layout(game)
    for first, second in game.theory.terrain.edges:
        pen.line([*points[first], *points[second]], "#b8b8b0", 2)
    worth = game.cell_losses / (game.cell_losses.max() or 1)
    for cell, (x, y) in enumerate(points):
        share = 0.6 * worth[cell] * world.animals(cell)
        colour = (round(255 - 255 * share), round(255 - 97 * share), round(255 - 140 * share))
        pen.rectangle((x - half, y - half, x + half, y + half), colour, "#e2e2dc")
        if half >= 18:
            pen.text(
                (x - half + 4, y - half + 3),
                printable(game.names[cell])[: int(half / 3)],
                "#555555",
                _font(10),
            )
    for kind, cells in (("entry", ground.entries), ("post", ground.posts)):
        for cell in cells:
            _mark(pen, kind, points[cell, 0], points[cell, 1], half)
    for cell, (fades, onward) in world.footprints.items():
        if minute < fades:
            for share in (0.3, 0.7):
                x, y = points[cell] + share * (points[onward] - points[cell])
                _mark(pen, "footprints", x, y, 0)
    for cell in world.snares_in:
        _mark(pen, "snare", points[cell, 0] - half / 2, points[cell, 1] + half / 2, 8)


def whereabouts(
    world: World, minute: float, points: Floats, half: float, size: float
) -> Iterator[tuple[str, Floats, int]]:
    """The kind, point and number of all who are about. `half` is half a cell's side, and `size` a mark's."""

    def between(start: int, end: int, left: float, due: float) -> Floats:
        share = float(np.clip((minute - left) / (due - left), 0, 1)) if due > left else 0.0
        point: Floats = points[start] + share * (points[end] - points[start])
        return point

    aloft = np.array([half, -half]) / 2
    for number, uav in enumerate(world.uavs, 1):
        if uav.state in (uavs.OUTBOUND, uavs.ON_STATION, uavs.INBOUND):
            ends = (uav.cell, uav.post) if uav.state == uavs.INBOUND else (uav.post, uav.cell)
            there = uav.state == uavs.ON_STATION
            point = points[uav.cell] if there else between(*ends, uav.left, uav.left + uav.flight)
            yield "alerting" if there and uav.signal else "UAV", point + aloft, number
    for number, camera in enumerate(world.camera_at.values(), 1):
        yield "alerting camera" if camera.signal else "camera", points[camera.cell] + aloft, number
    for number, ranger in enumerate(world.rangers, 1):
        if ranger.on_duty:
            toward = ranger.cell if ranger.walk is None else ranger.toward
            yield "ranger", between(ranger.cell, toward, ranger.left, ranger.due) - [size / 2, 0], number
    for number, poacher in enumerate(world.poachers, 1):
        if poacher.cell != OFF:
            yield (
                "poacher",
                between(poacher.cell, poacher.toward, poacher.left, poacher.due) + size * 0.7,
                number,
            )


def flashes(world: World, minute: float) -> Iterator[tuple[Event, str, int]]:
    """Recent captures and kills, each with its kind of mark and its cell."""
    for event in _news(world, 12):
        if event.what in _FLASHES and minute - event.minute <= _FLASH_MINUTES:
            yield event, _FLASHES[event.what], world.game.names.find(event.where)


def _draw_agents(pen: "ImageDraw", world: World, minute: float) -> None:
    points, half = _layout(world.game)
    size = float(np.clip(half / 3, 7, 10))
    for kind, (x, y), number in whereabouts(world, minute, points, half, size):
        if kind == "ranger" and (called := world.rangers[number - 1].called) is not None:
            pen.line([x, y, *points[called[0]]], BLUE, 2)
        _mark(pen, kind, x, y, size)
        pen.text(
            (x, y), str(number), "white" if kind in ("ranger", "poacher") else BLACK, _font(11), anchor="mm"
        )
    for _, kind, cell in flashes(world, minute):
        _mark(pen, kind, points[cell, 0], points[cell, 1], max(12, 0.7 * half))


def _draw_words(pen: "ImageDraw", world: World, minute: float) -> None:
    pen.text((12, 22), clock_time(minute).capitalize(), BLACK, _font(20), anchor="lm")
    pen.text((_PANEL, 22), score(world), BLACK, _font(14), anchor="rm")
    statuses, top = _statuses(world), 44
    for line in statuses if len(statuses) <= 12 else [*statuses[:11], f"and {len(statuses) - 11} more"]:
        pen.text((_PANEL + 14, top), printable(line), BLACK, _font(12))
        top += 16
    pen.line((_PANEL + 14, top + 7, WIDTH - 12, top + 7), "#bbbbbb")
    top += 16
    for event in _news(world, (HEIGHT - 44 - top) // 17):
        colour = BLACK if minute - event.minute <= _FLASH_MINUTES else "#888888"
        pen.text((_PANEL + 14, top), str(event), colour, _font(12))
        top += 17
    left, gap = 22.0, 31 if world.camera_at else 36
    for kind in (*_LEGEND[:2], "camera", *_LEGEND[2:]) if world.camera_at else _LEGEND:
        _mark(pen, kind, left, HEIGHT - 22, 7)
        pen.text((left + 13, HEIGHT - 22), kind, BLACK, _font(12), anchor="lm")
        left += gap + pen.textlength(kind, _font(12))
    pen.rectangle((left - 7, HEIGHT - 29, left + 7, HEIGHT - 15), "#66c5ab")
    pen.text((left + 13, HEIGHT - 22), "animals", BLACK, _font(12), anchor="lm")
