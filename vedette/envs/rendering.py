"""A moment of play as text or as a picture."""

import math
from itertools import cycle
from typing import Any

import gymnasium
import numpy as np

from vedette import kinds
from vedette.arrays import Array, Floats
from vedette.envs.layout import laid_out
from vedette.files import printable
from vedette.games.base import Scene
from vedette.policies.rollout import Rollout

WIDTH, HEIGHT = 640, 480
PALETTE = ("#0072B2", "#009E73", "#56B4E9", "#D55E00", "#E69F00", "#CC79A7", "#F0E442", "#000000")
"""Okabe and Ito's colours, which readers with any common colour blindness can tell apart."""
_MOST_LINES = 60
_MOST_ENLARGED, _LEAST_MARK = 50, 5


def render(mode: str | None, rollout: Rollout, row: int) -> Any:
    """One episode, by its kind's own renderer or else as a scene."""
    if mode is None:
        return None
    if not hasattr(rollout, "state"):
        raise gymnasium.error.ResetNeeded("Call reset before render.")
    own = kinds.of(rollout.game).part("render")
    return draw(mode, rollout.state.scene(row)) if own is None else own(mode, rollout.state)


def draw(mode: str | None, scene: Scene) -> Any:
    if mode is None:
        return None
    return _picture(scene, scene.caption) if mode == "rgb_array" else shown(mode, _text(scene, scene.caption))


def shown(mode: str, text: str) -> str | None:
    """The mode "human" prints what "ansi" returns."""
    if mode == "ansi":
        return text
    print(text, end="")
    return None


def _text(scene: Scene, caption: str) -> str:
    shown = list(dict.fromkeys([*scene.attacked, *(at for at, mark in enumerate(scene.marks) if mark)]))
    lines = [
        f"  {scene.names[at]}: {scene.marks[at] or 'nothing'}" + "  <- attacker" * (at in scene.attacked)
        for at in sorted(shown[:_MOST_LINES])
    ]
    lines += [f"  ... and {len(shown) - _MOST_LINES:,} more"] * (len(shown) > _MOST_LINES)
    return "".join(f"{printable(line)}\n" for line in [caption, *lines])


def _layout(scene: Scene) -> tuple[Floats, float]:
    """Pixel positions, and a radius at which neighbours do not touch. A ring, or part of one, is a circle."""
    count = len(scene.names)
    order = np.arange(count)
    if scene.positions is not None:
        points = scene.positions * [1.0, -1.0]
    elif scene.edges is not None and not np.isin(np.abs(np.diff(scene.edges)), (1, count - 1)).all():
        points = laid_out(count, scene.edges)
    elif scene.edges is not None:
        points = np.column_stack([np.sin(2 * np.pi * order / count), -np.cos(2 * np.pi * order / count)])
    else:
        points = np.column_stack(np.divmod(order, math.ceil(math.sqrt(1.5 * count)))[::-1]).astype(float)
    extent = np.maximum(np.ptp(points, axis=0), 1e-9)
    scale = min(np.array([WIDTH - 140, HEIGHT - 170]) / extent)
    points = (points - points.min(axis=0) - extent / 2) * scale + [WIDTH / 2, HEIGHT / 2 - 5]
    pairs = np.column_stack([order[:-1], order[1:]])
    if scene.edges is not None:
        pairs = np.vstack([pairs, scene.edges])
    gaps = np.hypot(*(points[pairs[:, 0]] - points[pairs[:, 1]]).T)
    return points, float(np.clip(0.33 * gaps[gaps > 0].min(initial=100), 1.5, 18))


def _picture(scene: Scene, caption: str) -> Array:
    from PIL import Image, ImageDraw, ImageFont

    image = Image.new("RGB", (WIDTH, HEIGHT), "white")
    pen, font = ImageDraw.Draw(image), ImageFont.load_default(12)
    pen.text((12, 10), caption, "black", ImageFont.load_default(16))
    if not len(scene.names):
        return np.array(image)
    points, radius = _layout(scene)
    marks = [mark for mark in dict.fromkeys([*scene.legend, *sorted(set(scene.marks))]) if mark]
    colours = {"": "#eeeeee"} | dict(zip(marks, cycle(PALETTE)))

    def disc(x: float, y: float, size: float, **style: Any) -> None:
        pen.ellipse((x - size, y - size, x + size, y + size), **style)

    for first, second in () if scene.edges is None else scene.edges:
        pen.line([*points[first], *points[second]], "#cccccc", 2)
    # Among many places, the few with a mark are drawn last, and large enough to see.
    marked = [at for at, mark in enumerate(scene.marks) if mark]
    least = _LEAST_MARK if len(marked) <= _MOST_ENLARGED else 0
    for at in sorted(range(len(points)), key=lambda at: bool(scene.marks[at])):
        x, y = points[at]
        disc(
            x,
            y,
            max(radius, least) if scene.marks[at] else radius,
            fill=colours[scene.marks[at]],
            outline="#888888",
        )
        if len(points) <= 40:
            pen.text((x, y + radius + 6), printable(scene.names[at])[:16], "black", font, anchor="mt")
    for at in scene.attacked:
        disc(points[at, 0], points[at, 1], max(radius, least) + 5, outline="black", width=3)
    left = 20.0
    for mark in ["attacker", *marks[:6]]:
        disc(
            left, HEIGHT - 18, 7, fill=colours.get(mark), outline="black", width=1 + 2 * (mark == "attacker")
        )
        pen.text((left + 12, HEIGHT - 18), printable(mark), "black", font, anchor="lm")
        left += 34 + pen.textlength(printable(mark), font)
    return np.array(image)
