"""Which precincts are guarded, and the queues on a day with an attack."""

from itertools import cycle
from typing import cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from vedette.arrays import Floats
from vedette.envs.rendering import PALETTE
from vedette.games.base import Strategy
from vedette.games.polling import PollingGame, PollingState
from vedette.games.polling.rules import HOUR
from vedette.policies.polling.attackers import BestTimed
from vedette.policies.reacting import as_defender
from vedette.policies.rollout import Rollout
from vedette.reports.pictures import places, short

_MOST_NAMED = 20
_MOST_LINES = 6
_MOST_DAYS = 5
_COLOURS = [PALETTE[at] for at in (3, 1, 5, 4, 2, 7)]


def draw(strategy: Strategy, figure: Figure) -> str:
    game, attacker = cast(PollingGame, strategy.game), BestTimed(strategy)
    coverage = attacker.guards.coverage
    shown = np.argsort(-coverage, kind="stable")[: np.clip((coverage > 1e-9).sum(), 1, _MOST_NAMED)].tolist()
    heights = places.bars_height(len(shown)), 3.2
    figure.set_figheight(sum(heights))
    parts = figure.subfigures(2, 1, squeeze=False, height_ratios=heights)
    above, below = (part.subplots() for part in parts.flat)
    left_out = places.draw_bars(above, game.names, {"guarded": coverage}, shown)
    above.set_title("Precincts to guard", loc="left", fontsize="medium")
    day = _day(strategy, attacker)
    draw_queues(below, day)
    below.set_title("The queues on one day", loc="left", fontsize="medium")
    assert day.count is not None
    assert day.outages is not None
    which = "a day on which he stops some stations" if day.outages.begun else "a day with no outage"
    return (
        f"Above, how often each precinct is guarded.{left_out} Below, against the best-timed attacker, "
        f"{which}. A bar along the top marks each outage. On that day {day.count.lost.sum():,} voters never "
        f"voted, and {day.verdict()}."
    )


def _day(strategy: Strategy, attacker: BestTimed) -> PollingState:
    """The first of a few days that has an outage, or else the last."""
    rollout = Rollout(strategy.game, {"defender": as_defender(strategy)[0], "attacker": attacker})
    rollout.reset(1, np.random.default_rng(0))
    for _ in range(_MOST_DAYS):
        rollout.begin()
        rollout.advance({})
        day = cast(PollingState, rollout.state)
        if day.outages is not None and day.outages.begun:
            break
    return day


def draw_queues(axes: Axes, day: PollingState) -> None:
    """A finished day: a line for each precinct with an outage, over the range of the others."""
    assert day.count is not None
    assert day.outages is not None
    game, begun = day.game, day.outages.begun
    last = min(max(game.closing, day.count.queues.left.max(initial=0)), 2 * game.closing)
    minutes: Floats = np.linspace(0, last + 5, 240)
    lengths, hours = day.count.queues.lengths(minutes), minutes / HOUR
    named = sorted(begun, key=lambda at: -lengths[at].max())[:_MOST_LINES]
    if len(others := np.delete(lengths, named, axis=0)):
        word = " other" if named else ""
        axes.fill_between(hours, others.max(axis=0), color="#dddddd", lw=0, label=f"longest{word} line")
        axes.plot(hours, others.mean(axis=0), color="#666666", lw=1, label=f"mean{word} line")
    top = max(1, lengths.max())
    for number, (at, colour) in enumerate(zip(named, cycle(_COLOURS)), 1):
        axes.plot(hours, lengths[at], color=colour, lw=1.6, label=short(game.names[at]))
        span = begun[at].start / HOUR, min(begun[at].end, game.closing) / HOUR
        axes.plot(span, [top * (1.03 + 0.04 * number)] * 2, color=colour, lw=4, solid_capstyle="butt")
    axes.axvline(game.hours, color="black", linestyle=":", lw=1, label="closing")
    axes.set(xlabel="hours after opening", ylabel="voters in line")
    axes.set(xlim=(0, hours[-1]), ylim=(0, top * (1.08 + 0.04 * len(named))))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize="small")
