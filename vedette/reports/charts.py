"""The comparison of defenders, learning curves and sweep curves."""

import math
import textwrap
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from vedette.envs.rendering import PALETTE
from vedette.evaluation.cells import describe
from vedette.evaluation.records import Row, is_number, spelled
from vedette.evaluation.summary import Point
from vedette.reports.digest import MOST_PANELS, Digest
from vedette.reports.pictures import Picture, render, short
from vedette.reports.tables import opponent

# Yellow is left out, as too faint on white. Markers tell series apart where colour cannot.
_COLOURS = [PALETTE[at] for at in (0, 3, 1, 4, 5, 2, 7)]
_MARKERS = "osD^vPX*"
_MOST_SERIES = 12
NEUTRAL = "#555555"


def series_style(number: int) -> dict[str, Any]:
    return {"color": _COLOURS[number % len(_COLOURS)], "marker": _MARKERS[number % len(_MARKERS)]}


def _names(rows: Sequence[Row], key: str) -> list[str]:
    return list(dict.fromkeys(row[key] for row in rows))[:_MOST_SERIES]


def legend(figure: Figure, keys: Sequence[tuple[str, dict[str, Any]]]) -> None:
    labels = [short(name, 44) for name, _ in keys]
    columns = max(1, min(len(keys), 4, 84 // (max(map(len, labels)) + 7)))
    drawn = figure.legend(
        [Line2D([], [], **style) for _, style in keys],
        ["-"] * len(keys),
        loc="outside lower center",
        ncols=columns,
    )
    # Set afterwards, since Matplotlib drops an entry whose label starts with an underscore.
    for text, label in zip(drawn.get_texts(), labels, strict=True):
        text.set_text(label)
    figure.set_figheight(figure.get_figheight() + 0.22 * math.ceil(len(keys) / columns))


def _panels(figure: Figure, titles: Sequence[str], across: str, up: str) -> list[Axes]:
    columns = 1 if len(titles) == 1 else 3 if len(titles) == 3 else 2
    rows = math.ceil(len(titles) / columns)
    figure.set_figheight(3.4 if len(titles) == 1 else 0.5 + 2.3 * rows)
    panels: list[Axes] = []
    for number, title in enumerate(titles):
        first = panels[0] if panels else None
        axes = figure.add_subplot(rows, columns, number + 1, sharex=first, sharey=first)
        axes.set_title(textwrap.fill(title, 66 // columns, max_lines=3, placeholder="…"), fontsize="medium")
        axes.tick_params(labelleft=number % columns == 0)
        axes.grid(axis="y")
        if number % columns == 0:
            axes.set_ylabel(up)
        if number >= len(titles) - columns:
            axes.set_xlabel(short(across, 72 // columns))
        panels.append(axes)
    return panels


def comparison(point: Point, period: str) -> Picture:
    return render(partial(_draw_comparison, point.pairings, period))


def _draw_comparison(rows: list[Row], period: str, figure: Figure) -> str:
    defenders, attackers = _names(rows, "defender"), _names(rows, "attacker")
    figure.set_figheight(0.8 + len(attackers) * (0.2 + 0.15 * len(defenders)))
    axes = figure.subplots()
    for row in rows:
        if row["defender"] in defenders and row["attacker"] in attackers:
            number = defenders.index(row["defender"])
            height = attackers.index(row["attacker"]) - 0.5 + (number + 1) / (len(defenders) + 1)
            if row["ci_low"] is not None:
                axes.plot(
                    [row["ci_low"], row["ci_high"]], [height, height], color=series_style(number)["color"]
                )
            axes.plot(row["mean"], height, **series_style(number))
            if row["exact"] is not None:
                axes.plot(row["exact"], height, marker="|", color="black", markersize=11)
    for band in range(0, len(attackers), 2):
        axes.axhspan(band - 0.5, band + 0.5, color="#f3f3f3", zorder=0)
    axes.set_yticks(range(len(attackers)), [short(name) for name in attackers])
    axes.set(ylim=(len(attackers) - 0.5, -0.5), xlabel=f"defender's payoff{period} (right is better)")
    axes.set_ylabel("attacker")
    axes.grid(axis="x")
    keys = [(name, series_style(number)) for number, name in enumerate(defenders)]
    if any(row["exact"] is not None for row in rows):
        keys.append(("exact", {"marker": "|", "color": "black", "markersize": 11, "linestyle": ""}))
    legend(figure, keys)
    return "Each defender against each attacker: the simulated mean, with its 95% interval."


def learning(rows: list[Row]) -> Picture:
    return render(partial(_draw_learning, rows))


def _draw_learning(rows: list[Row], figure: Figure) -> str:
    defenders, learners = _names(rows, "defender"), _names(rows, "attacker")
    panels = _panels(figure, [f"against “{name}”" for name in defenders], "round", "attacker's payoff")
    for row in rows:
        if row["defender"] in defenders and row["attacker"] in learners:
            axes = panels[defenders.index(row["defender"])]
            style = series_style(learners.index(row["attacker"]))
            axes.plot(row["rounds"], row["payoffs"], **style, markevery=4, markersize=4)
            if row["benchmark"] is not None:
                axes.axhline(row["benchmark_payoff"], color=NEUTRAL, linestyle="--", linewidth=1)
    keys = [(name, series_style(number)) for number, name in enumerate(learners)]
    if any(row["benchmark"] is not None for row in rows):
        keys.append(("best exact", {"color": NEUTRAL, "linestyle": "--"}))
    legend(figure, keys)
    return "Each learner's mean payoff as an episode goes on."


class _Measure(NamedTuple):
    key: str
    label: str
    beside: str | None
    """The key of the figure that is drawn dashed beside it."""
    caption: str


_VALUE = _Measure("value", "value", "bound", "What each defender earns against a best reply.")
_SECONDS = _Measure("seconds", "seconds", None, "How long each solve took, on a logarithmic scale.")
_MEAN = _Measure("mean", "defender's utility", "exact", "What each defender earns a round in simulation.")
_Series = dict[str, list[tuple[Point, Row]]]


def sweep_curves(shown: Digest) -> Iterator[Picture]:
    """Each runs along the sweep's first key."""
    value = _VALUE._replace(caption=f"What each defender earns against {opponent(shown)}.")
    charts: list[tuple[_Measure, Callable[[Point], list[Row]]]] = [(value, lambda point: point.defenders)]
    if shown.sweep.simulate:
        charts.insert(0, (_MEAN, lambda point: point.pairings))
    else:
        charts.append((_SECONDS, lambda point: [row for row in point.defenders if row["status"]]))
    for measure, select in charts:
        found = [
            (p, row)
            for line in shown.lines
            for p in line
            for row in select(p)
            if row[measure.key] is not None
        ]
        # A lone defender leaves the colours free to stand for the other axes.
        alone = len({row["defender"] for _, row in found}) == 1
        panels: dict[str, _Series] = {}
        for point, row in found:
            held = describe({k: v for k, v in point.settings.items() if k not in shown.sweep.axes[0]})
            title = [f"against “{row['attacker']}”" if "attacker" in row else "", "" if alone else held]
            series = panels.setdefault(", ".join(filter(None, title)), {})
            series.setdefault(held if alone and held else row["defender"], []).append((point, row))
        if panels:
            yield render(partial(_draw_sweep, shown, measure, panels))


def _draw_sweep(shown: Digest, measure: _Measure, panels: dict[str, _Series], figure: Figure) -> str:
    key, values = next(iter(shown.sweep.axes[0].items()))
    numeric = all(is_number(value) and math.isfinite(value) for value in values)
    stride = shown.sweep.points // len(values)
    every = list(dict.fromkeys(name for series in panels.values() for name in series))
    names, titles = every[:_MOST_SERIES], list(panels)[:MOST_PANELS]
    dashed = banded = False
    for axes, title in zip(_panels(figure, titles, key, measure.label), titles, strict=True):
        for number, name in enumerate(names):
            placed = [
                (p.settings[key] if numeric else p.number // stride, row)
                for p, row in panels[title].get(name, [])
            ]
            placed.sort(key=lambda pair: pair[0])
            across, style = [at for at, _ in placed], series_style(number)
            main, beside, low, high = (
                np.array([row.get(column) for _, row in placed], float)
                for column in (measure.key, measure.beside or "", "ci_low", "ci_high")
            )
            # Earlier series are drawn larger, so that equal ones stay in sight.
            size = max(4, 9 - 3.5 * number**0.5) * (0.5 if len(across) > 20 else 1)
            axes.plot(across, main, **style, markersize=size, linestyle="-" if numeric else ":")
            if measure is not _SECONDS and np.isfinite(low).any():
                axes.vlines(across, low, high, color=style["color"], linewidth=5, alpha=0.3)
                banded = True
            if (np.abs(beside - main) > 1e-6 * np.abs(main)).any():
                axes.plot(across, beside, color=style["color"], linestyle="--", linewidth=1, marker="_")
                dashed = True
        _scale(axes, values, numeric, logarithmic=measure is _SECONDS)
    keys = [(name, series_style(number)) for number, name in enumerate(names)]
    legend(figure, keys + [(str(measure.beside), {"color": NEUTRAL, "linestyle": "--"})] * dashed)
    partial_view = len(titles) < len(panels) or len(names) < len(every) or len(shown.lines) < stride
    return (
        measure.caption
        + " Pale bars are 95% intervals." * banded
        + " Only some settings are drawn; results.csv has them all." * partial_view
    )


def _scale(axes: Axes, values: list[Any], numeric: bool, logarithmic: bool) -> None:
    if not numeric:
        ticks = range(0, len(values), math.ceil(len(values) / 12))
        axes.set_xticks(ticks, [short(spelled(values[at]), 20) for at in ticks], rotation=25, ha="right")
    elif 0 < 20 * min(values) < max(values) and np.median(values) < max(values) / 4:
        axes.set_xscale("log")
    elif all(type(value) is int for value in values):
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if logarithmic:
        axes.set_yscale("log")
    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_scale() == "log":
            # Matplotlib's own labels for these are mathtext, which is off.
            plain = FuncFormatter(lambda value, _: f"{value:,.10g}")
            low, high = axis.get_data_interval()
            axis.set_major_formatter(plain)
            axis.set_minor_formatter(NullFormatter())
            if high < 30 * low:
                axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high > 3 * low else range(1, 10)))
