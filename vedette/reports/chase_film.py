"""A few chases, as an animated GIF and an event log."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, cast

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from vedette import files
from vedette.arrays import Ints
from vedette.errors import InputError
from vedette.games.checks import whole
from vedette.games.pursuit import PursuitState
from vedette.games.pursuit.rules import PursuitRules
from vedette.policies.rollout import Rollout
from vedette.reports.film import MOST_FRAMES, Replay, animate
from vedette.reports.pictures import short, styled_figure
from vedette.reports.pictures.roads import INTRUDER, PURSUERS, draw_legend, draw_players, draw_roads

MOST_CHASES = 100
_MILLISECONDS, _PAUSE = 600, 1500


class Chase(NamedTuple):
    intruder: Ints
    """His node at the start, and after each step."""
    pursuers: Ints
    """The same, with a column for each pursuer."""
    ending: str


def film(start: Callable[[], Rollout], *, chases: int = 5) -> Replay:
    """Film `chases` chases, with a frame for each step."""
    if whole(chases, "chases", 1) > MOST_CHASES:
        raise InputError(f"should be at most {MOST_CHASES}, got {chases:,}", "chases")
    rollout, played, counts, total = start(), [], Counter[str](), 0.0
    game = cast(PursuitRules, rollout.game)
    for _ in range(chases):
        chase, payoff = play_chase(rollout)
        played.append(chase)
        counts.update(rollout.state.counts())
        total += payoff
    if sum(len(chase.intruder) for chase in played) > MOST_FRAMES:
        raise InputError(f"would need over {MOST_FRAMES:,} frames; take fewer chases", "chases")
    events = [
        (number, *event) for number, chase in enumerate(played, 1) for event in chase_events(game, chase)
    ]
    log = files.as_csv(("chase", "step", "who", "what", "where"), events)
    figures = {**counts, "defender": total / chases}
    return Replay(*animate(_frames(game, played)), log, len(events), figures)


def play_chase(rollout: Rollout) -> tuple[Chase, float]:
    """One chase, and what it paid the defender."""
    rollout.begin()
    state = cast(PursuitState, rollout.state)
    places, payoff = [[state.intruder[0], *state.pursuers[0]]], 0.0
    for step in rollout.steps():
        # A defender who moves for herself takes a step of the rollout for each pursuer.
        if state.steps[0] == len(places):
            places.append([state.intruder[0], *state.pursuers[0]])
            payoff += float(step.rewards["defender"][0])
    nodes = np.array(places)
    uncaught = "escapes" if state.game.is_exit[nodes[-1, 0]] else "runs out of time"
    return Chase(nodes[:, 0], nodes[:, 1:], "is caught" if state.caught[0] else uncaught), payoff


def chase_events(game: PursuitRules, chase: Chase) -> Iterator[tuple[int, str, str, str]]:
    tracks = {f"pursuer {number}": track for number, track in enumerate(chase.pursuers.T, 1)}
    for step, node in enumerate(chase.intruder):
        for who, track in {**tracks, "intruder": chase.intruder}.items():
            what = "starts" if not step else "stays" if track[step] == track[step - 1] else "moves"
            yield step, who, what, game.names[track[step]]
        if step and game.watched[node] and not game.watched.all():
            yield step, "intruder", "is seen", game.names[node]
    yield len(chase.intruder) - 1, "intruder", chase.ending, game.names[chase.intruder[-1]]


def _title(game: PursuitRules, chase: Chase, step: int) -> str:
    node, title = chase.intruder[step], f"step {step} of {game.steps}"
    if step == len(chase.intruder) - 1:
        return f"{title}: he {chase.ending} at {short(game.names[node])}"
    if step and not game.watched.all():
        return f"{title}: he is {'seen' if game.watched[node] else 'unseen'}"
    return title


def _frames(game: PursuitRules, chases: list[Chase]) -> list[tuple[Image.Image, int]]:
    """The map is drawn once, and each frame puts the players and their trails on a copy of it."""
    frames = []
    with styled_figure(dpi=110) as figure:
        canvas: Any = FigureCanvasAgg(figure)
        axes, points = draw_roads(figure, game)
        marks = draw_players(axes, points, game.origin, game.starts)
        draw_legend(figure)
        title = figure.suptitle("Chase", x=0.02, ha="left", alpha=0)
        for mark in marks:
            mark.remove()
        canvas.draw()
        background = canvas.copy_from_bbox(figure.bbox)
        for number, chase in enumerate(chases, 1):
            trails = [*zip(chase.pursuers.T, PURSUERS, strict=False), (chase.intruder, INTRUDER)]
            for step, node in enumerate(chase.intruder):
                canvas.restore_region(background)
                marks = []
                for track, colour in trails:
                    marks += axes.plot(*points[track[: step + 1]].T, color=colour, lw=3, alpha=0.6)
                for mark in marks + draw_players(axes, points, node, chase.pursuers[step]):
                    axes.draw_artist(mark)
                    mark.remove()
                title.set(text=f"Chase {number} of {len(chases)}, {_title(game, chase, step)}", alpha=1)
                figure.draw_artist(title)
                image = Image.fromarray(np.array(canvas.buffer_rgba())).convert("RGB")
                pause = _PAUSE if step == len(chase.intruder) - 1 else _MILLISECONDS
                frames.append((image.quantize(128, Image.Quantize.FASTOCTREE), pause))
    return frames
