"""The learning curves of trained agents, and a population's exploitability round by round."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator

from vedette.reports.charts import NEUTRAL, legend, series_style

_MOST_POINTS = 25


def learning_curves(figures: Mapping[str, Any], figure: Figure) -> str:
    axes, role = figure.subplots(), figures["role"]
    keys: list[tuple[str, dict[str, Any]]] = []
    for number, run in enumerate(figures.get("seeds", [figures])):
        style, curve = series_style(number), np.reshape(run["curve"], (-1, 2))
        if len(curve):
            stretches = np.array_split(curve, min(len(curve), _MOST_POINTS))
            axes.plot(*np.array([part.mean(axis=0) for part in stretches]).T, color=style["color"])
        reach = [
            [run["learned"] - run.get("ci_low", run["learned"])],
            [run.get("ci_high", run["learned"]) - run["learned"]],
        ]
        axes.errorbar(run["steps"], run["learned"], reach, **style)
        keys.append((f"seed {run['seed']}", style))
    best = "best_response" if role == "attacker" else "equilibrium"
    levels = {
        "random": ("random play", ":"),
        "rule": (figures.get("rule_name"), "-."),
        best: (best.replace("_", " "), "--"),
    }
    for key, (name, dashes) in levels.items():
        if figures.get(key) is not None:
            keys.append((str(name), {"color": NEUTRAL, "linestyle": dashes}))
            axes.axhline(figures[key], **keys[-1][1])
    axes.set(xlabel="steps", ylabel=f"{role}'s payoff")
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.grid(axis="y")
    legend(figure, keys)
    return (
        "Each line is the payoff during training, exploration included. "
        "The marker at its end is the saved agent on fresh episodes, with its 95% interval."
    )


def exploitability(figures: Mapping[str, Any], figure: Figure) -> str:
    figure.set_figheight(3)
    (left, right), rounds, keys = figure.subplots(1, 2), figures["rounds"], []
    left.plot([row["round"] for row in rounds], [row["value"] for row in rounds], **series_style(2))
    for number, (exact, name) in enumerate([(True, "exact"), (False, "lower bound, with its 95% interval")]):
        if rows := [row for row in rounds if row["exploitability_is_exact"] == exact]:
            at, style = [row["round"] for row in rows], series_style(number)
            right.plot(at, [row["exploitability"] for row in rows], **style)
            if not exact:
                ends = ([row[f"exploitability_ci_{end}"] for row in rows] for end in ("low", "high"))
                right.vlines(at, *ends, color=style["color"], linewidth=5, alpha=0.3)
            keys.append((name, style))
    for axes, label in ((left, "her value"), (right, "exploitability")):
        axes.set(xlabel="rounds finished", ylabel=label)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.grid(axis="y")
    legend(figure, keys)
    return (
        "Her mix, round by round. Where exploitability is exact, her value is against the best reply. "
        "Elsewhere it is against the population so far, and falls when a tougher attacker joins."
    )
