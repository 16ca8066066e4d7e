"""Election days, as an animated GIF and an event log."""

from collections import Counter
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from PIL import Image

from vedette import files
from vedette.envs.rendering import PALETTE
from vedette.errors import InputError
from vedette.games.checks import whole
from vedette.games.polling import PollingGame, PollingState
from vedette.games.polling.outages import Event
from vedette.games.polling.state import elapsed
from vedette.policies.rollout import Rollout
from vedette.reports.film import MOST_FRAMES, Replay, animate
from vedette.reports.pictures import short, styled_figure

_MILLISECONDS, _PAUSE, _LAST = 200, 900, 2500
_MOST_SHOWN = 20
_COLOURS = {"working": "#999999", "guarded": PALETTE[0], "outage": PALETTE[3], "repaired": PALETTE[1]}


def film(start: Callable[[], Rollout], *, days: int = 1, frame_minutes: int = 15) -> Replay:
    """Film the lines at the precincts that matter most, on `days` independent election days."""
    whole(days, "days", 1)
    whole(frame_minutes, "frame_minutes", 1)
    rollout, counts = start(), Counter[str]()
    game = cast(PollingGame, rollout.game)
    minutes = [*map(float, range(0, int(game.closing), frame_minutes)), game.closing]
    if days * len(minutes) > MOST_FRAMES:
        cause = f"would need over {MOST_FRAMES:,} frames; take fewer days or more minutes a frame"
        raise InputError(cause, "days")
    frames: list[tuple[Image.Image, int]] = []
    rows = []
    for number in range(1, days + 1):
        rollout.begin()
        rollout.advance({})
        day = cast(PollingState, rollout.state)
        counts.update(day.counts())
        rows += [(number, round(each.minute, 3), elapsed(each.minute), *each[1:]) for each in day.log or ()]
        frames += _frames(day, minutes, f"Day {number} of {days}, " if days > 1 else "")
    log = files.as_csv(("day", "minute", "time", "who", "what", "where"), rows)
    return Replay(*animate(frames), log, len(rows), {"days": days, **game.figures(counts)})


def _status(day: PollingState, precinct: int, minute: float) -> str:
    assert day.outages is not None
    outage = day.outages.begun.get(precinct)
    if outage is None or minute < outage.start:
        return "guarded" if day.guarded[precinct] else "working"
    return "outage" if minute < outage.end else "repaired"


def _told(event: Event) -> str:
    return f"{elapsed(event.minute)}  {event.who} {event.what}: {short(event.where)}"


def _frames(day: PollingState, minutes: list[float], prefix: str) -> list[tuple[Image.Image, int]]:
    """The axes are drawn once, and each frame puts the bars and the news on a copy of them."""
    assert day.count is not None
    game = day.game
    # The last frame shows those who are still in line as the doors close.
    lengths = day.count.queues.lengths(np.minimum(minutes, game.closing - 1e-6))
    longest = np.argsort(-lengths.max(axis=1), kind="stable").tolist()
    shown = sorted(
        [*dict.fromkeys([*day.targets, *np.flatnonzero(day.guarded).tolist(), *longest])][:_MOST_SHOWN]
    )
    events = [event for event in day.log or () if event.who.startswith(("attacker", "defender", "crew"))]
    frames, told = [], 0
    with styled_figure(dpi=100) as figure:
        canvas: Any = FigureCanvasAgg(figure)
        figure.set_figheight(2.4 + 0.2 * len(shown))
        axes = figure.subplots()
        bars = axes.barh(range(len(shown)), 0, 0.72, animated=True)
        dots = axes.scatter([0] * len(shown), range(len(shown)), 45, clip_on=False, animated=True)
        axes.set_yticks(range(len(shown)), [short(game.names[at]) for at in shown])
        some = f", at {len(shown)} of {len(game.names):,} precincts" * (len(shown) < len(game.names))
        axes.set(xlim=(0, 1.05 * max(1, lengths.max())), ylim=(len(shown) - 0.4, -0.6))
        axes.set_xlabel(f"voters in line{some}")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.tick_params(axis="y", length=0, pad=8)
        key = [Patch(color=colour, label=label) for label, colour in _COLOURS.items()]
        figure.legend(handles=key, loc="outside lower center", ncols=len(key))
        title = figure.suptitle("0\n0\n0\n0", x=0.02, ha="left", fontsize="medium", alpha=0)
        canvas.draw()
        background = canvas.copy_from_bbox(figure.bbox)
        for column, minute in enumerate(minutes):
            canvas.restore_region(background)
            colours = [_COLOURS[_status(day, at, minute)] for at in shown]
            for bar, length, colour in zip(bars, lengths[shown, column], colours, strict=True):
                bar.set(width=length, color=colour)
                axes.draw_artist(bar)
            dots.set_color(colours)
            axes.draw_artist(dots)
            past = [event for event in events if event.minute <= minute]
            heading, pause = f"{elapsed(minute)} after opening", _PAUSE if len(past) > told else _MILLISECONDS
            if minute == game.closing:
                heading, pause = f"At closing, {short(day.verdict(), 70)}", _LAST
            title.set(text="\n".join([prefix + heading, *map(_told, past[-3:])]), alpha=1)
            figure.draw_artist(title)
            image = Image.fromarray(np.array(canvas.buffer_rgba())).convert("RGB")
            frames.append((image.quantize(128, Image.Quantize.FASTOCTREE), pause))
            told = len(past)
    return frames
