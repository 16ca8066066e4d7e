"""How often each precinct is guarded, beside what deleting it would cost the winner."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from vedette.envs.rendering import PALETTE
from vedette.reports.pictures import places
from vedette.solvers.precincts.strategy import PrecinctsStrategy


def draw(strategy: PrecinctsStrategy, figure: Figure) -> str:
    game, leads, margin = strategy.game, np.zeros(len(strategy.game.names)), 0.0
    if len(game.candidates) > 1:
        outcomes, closest = np.arange(len(game.votes)), game.margins.argmin(axis=1)
        leads = game.probabilities @ game.leads[outcomes, :, closest]
        margin = float(game.probabilities @ game.margins.min(axis=1))
    # A sample along the ranking shows where coverage tails off, which the top few alone would hide.
    order = np.argsort(-leads, kind="stable")
    reach = max(places.MOST_BARS, int(1.2 * np.flatnonzero(strategy.coverage[order]).max(initial=0)) + 1)
    stride = -(-min(reach, len(order)) // places.MOST_BARS)
    shown = order[:reach:stride].tolist()
    figure.set_figheight(places.bars_height(len(shown)))
    left, right = figure.subplots(1, 2, sharey=True)
    right.barh(range(len(shown)), leads[shown], 0.72, color=PALETTE[4])
    right.axvline(0, color="#888888", linewidth=0.8)
    right.axvline(margin, color="black", linestyle="--", linewidth=1)
    right.set_xlabel("winner's lead over the runner-up, votes")
    right.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    right.tick_params(left=False)
    places.draw_bars(left, game.names, {"guarded": strategy.coverage}, shown)
    caption = (
        "How often each precinct is guarded, in order of the winner's lead there. Deleting leads that add up "
        f"to the dashed margin, {margin:,.0f} votes, overturns the result."
    )
    if len(game.votes) > 1:
        caption += " Votes are averages over the outcomes."
    if len(shown) < len(order):
        some = f"one in {stride} of " if stride > 1 else ""
        caption += f" It shows {some}the first {min(reach, len(order)):,} of {len(order):,} precincts."
    return caption
