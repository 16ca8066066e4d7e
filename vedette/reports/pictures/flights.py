"""The timetable, coloured by how often each flight carries a marshal."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from vedette.games.flights import FlightsGame
from vedette.games.timetable import clock
from vedette.reports.pictures import short
from vedette.reports.pictures.places import busiest
from vedette.solvers.tours.strategy import TourStrategy

_MOST_PAIRS = 15


def draw(strategy: TourStrategy, figure: Figure) -> str:
    game = strategy.game
    assert isinstance(game, FlightsGame)
    marshals = np.bincount(game.city_pair, strategy.coverage).astype(float)
    pairs = busiest(marshals, _MOST_PAIRS)
    figure.set_figheight(1.5 + min(0.9, 7.5 / len(pairs)) * len(pairs))
    axes = figure.subplots()
    labels: list[str] = []
    for pair in pairs:
        for way, marker in ((True, ">"), (False, "<")):
            flights = np.flatnonzero((game.city_pair == pair) & (game.outbound == way))
            flights = flights[np.argsort(game.times[flights])]
            # Departures minutes apart would hide each other on one line.
            row = len(labels) + 0.24 * ((np.arange(len(flights)) + 1) % 3 - 1) * (len(flights) > 3)
            shares = strategy.coverage[flights]
            dots = axes.scatter(
                game.times[flights] / 60,
                row,
                70,
                shares,
                marker=marker,
                vmin=0,
                vmax=1,
                edgecolors="white",
                lw=0.5,
            )
            labels.append(
                f"{short(game.origins[flights[0]], 12)} to {short(game.destinations[flights[0]], 12)}"
            )
        axes.axhline(len(labels) - 0.5, color="#dddddd", lw=0.8)
    axes.set_yticks(range(len(labels)), labels, fontsize=8)
    axes.set(ylim=(len(labels) - 0.5, -0.6), xlabel="departure")
    axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 3, 6]))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda hours, _: clock(round(60 * hours))))
    percent = FuncFormatter(lambda share, _: f"{share:.0%}")
    figure.colorbar(
        dots, ax=axes, location="bottom", shrink=0.7, aspect=30, label="share of days", format=percent
    )
    shown = (
        f" These are the {len(pairs)} most guarded of {len(marshals):,} city pairs."
        if len(pairs) < len(marshals)
        else ""
    )
    return f"How often each flight carries a marshal. Flights out point right, and flights back left.{shown}"
