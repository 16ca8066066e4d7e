"""The channels that matter: how often each is defended, and what an attack on it alone would win."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from vedette.envs.rendering import PALETTE
from vedette.files import printable
from vedette.solvers.misinformation.strategy import MisinformationStrategy

_MOST = 24


def draw(strategy: MisinformationStrategy, figure: Figure) -> str:
    game, coverage = strategy.game, strategy.coverage
    support = game.profiles.mean(axis=0)
    exposed, left = game.sway.gains(support), game.sway.gains(support * (1 - strategy.shielded))
    shown = np.lexsort((-exposed, coverage < 0.005))[:_MOST]
    shown = shown[np.argsort(-exposed[shown], kind="stable")]
    rows = np.arange(len(shown))
    figure.set_figheight(1.5 + 0.24 * len(shown))
    days, voters = figure.subplots(1, 2, sharey=True, gridspec_kw={"wspace": 0.08})
    days.barh(rows, coverage[shown], color=PALETTE[0])
    days.set(xlim=(0, 1), ylim=(len(shown) - 0.4, -0.6), xlabel="days defended")
    days.set_yticks(rows, [printable(game.channels[index])[:28] for index in shown.tolist()])
    days.xaxis.set_major_formatter(PercentFormatter(1))
    voters.barh(rows, exposed[shown], color="#cccccc", label="with no defence")
    voters.barh(rows, left[shown], color=PALETTE[3], label="with this one")
    voters.set_xlabel("voters switched by this channel alone")
    voters.tick_params(left=False)
    voters.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False, fontsize="small")
    for axes in (days, voters):
        axes.spines[["top", "right"]].set_visible(False)
    caption = "How often each channel is defended, and how many voters an attack on it alone would switch."
    if len(shown) < len(coverage):
        return caption + f" {len(shown)} of {len(coverage):,} channels are shown."
    return caption
