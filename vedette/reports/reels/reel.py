"""A replay as frames of marks on a fixed ground, in which every mark and event says who could see it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from vedette.arrays import Floats, Ints
from vedette.files import printable
from vedette.reports.pictures import short

REFEREE, DEFENDER, ATTACKER = 1, 2, 4
HERS, HIS, ALL = REFEREE | DEFENDER, REFEREE | ATTACKER, REFEREE | DEFENDER | ATTACKER
WIDTH, ROW, LABELS = 400, 18, 130
"""The picture's width. Where places are listed, a row's height and the room for its name."""

_MARGIN, _MOST_HEIGHT = 24, 400
_MOST_MARKS = 60_000


class Mark(NamedTuple):
    kind: str
    """A symbol of replay.html, or "bar"."""
    x: float
    y: float
    seen: int = ALL
    label: str | float = ""
    """A number to write on it, or a bar's length."""

    @classmethod
    def at(cls, kind: str, point: Floats, seen: int = ALL, label: str | float = "") -> "Mark":
        return cls(kind, point[0], point[1], seen, label)


@dataclass
class Reel:
    sides: tuple[str, str]
    """What the defender and the attacker are called."""
    legend: dict[str, str]
    """What each kind of mark stands for."""
    note: str
    height: float = 0
    ground: list[tuple[Any, ...]] = field(default_factory=list)
    """Fixed shapes: ("path", class, d), ("cell", x, y, side, share) or ("text", x, y, anchor, text)."""
    frames: list[tuple[Any, ...]] = field(default_factory=list)
    events: list[tuple[int, int, str]] = field(default_factory=list)
    _marks: int = 0

    @property
    def is_full(self) -> bool:
        """Whether more would make the report too large."""
        return self._marks + len(self.events) > _MOST_MARKS

    def tell(self, text: str, seen: int = ALL) -> None:
        """An event, which shows from the next frame on."""
        self.events.append((len(self.frames), seen, printable(text)))

    def frame(self, time: str, marks: Iterable[Mark], captions: Sequence[str] = ("", "", "")) -> None:
        """The captions are for the referee, the defender and the attacker."""
        drawn = [(m.kind, round(float(m.x), 1), round(float(m.y), 1), m.seen, m.label) for m in marks]
        self._marks += len(drawn)
        self.frames.append((time, [printable(caption) for caption in captions], drawn))

    def fit(self, points: Floats, around: Floats) -> tuple[Floats, float]:
        """The pixels of some points, with north up, and the scale. The picture shows all of `around`."""
        low, extent = around.min(axis=0), np.maximum(np.ptp(around, axis=0), 1e-9)
        scale = float(min((np.array([WIDTH, _MOST_HEIGHT]) - 2 * _MARGIN) / extent))
        self.height = round(extent[1] * scale + 2 * _MARGIN)
        return (points - low - extent / 2) * [scale, -scale] + [WIDTH / 2, self.height / 2], scale

    def draw_lines(self, style: str, lines: Iterable[Floats | Ints]) -> None:
        path = "".join("M" + "L".join(f"{x:.1f},{y:.1f}" for x, y in line.tolist()) for line in lines)
        self.ground.append(("path", style, path))

    def write(self, x: float, y: float, text: str, anchor: str = "middle") -> None:
        self.ground.append(("text", round(float(x), 1), round(float(y), 1), anchor, printable(text)))

    def list_rows(self, names: Sequence[str], top: float) -> Floats:
        """Write a name at the left of each row. Returns the middle of each."""
        rows: Floats = top + ROW * (np.arange(len(names)) + 0.5)
        for name, y in zip(names, rows, strict=True):
            self.write(LABELS - 6, y + 3, short(name, 22), "end")
        self.height = top + ROW * len(names) + 6
        return rows

    def described(self) -> dict[str, Any]:
        used = {mark[0] for frame in self.frames for mark in frame[2]}
        legend = [(kind, meaning) for kind, meaning in self.legend.items() if kind in used]
        parts = ("sides", "note", "height", "ground", "frames", "events")
        return {"width": WIDTH, "legend": legend, **{part: getattr(self, part) for part in parts}}
