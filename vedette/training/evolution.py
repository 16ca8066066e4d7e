"""CMA-ES on the weights of a policy that scores places. It needs no gradients, and so no extra.

A season's payoff depends on hundreds of decisions, which leaves a policy gradient little to go on. A few
dozen shared weights can be searched directly, by comparing candidates on the same episodes.
"""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from vedette.arrays import Floats
from vedette.evaluation.arena import Arena
from vedette.evaluation.workers import Pool
from vedette.policies.places import PlacePolicy, PlaceWeights
from vedette.training import checkpoints
from vedette.training.lessons import Lesson, Outcome

GENERATIONS = {"attacker": 100, "defender": 50}
_CANDIDATES = 24
_SIGMA = 0.3
_BATCHED_EPISODES = 512
_SINGLE_EPISODES = {"attacker": 2, "defender": 1}
_AVERAGED = 0.2
"""The result is the search's mean centre over this last share of generations, which damps its noise."""


class _Generation(NamedTuple):
    """Each part has a row for each candidate. A checkpoint holds these, and resuming tells them again."""

    tried: Floats
    earned: Floats
    decisions: Floats


def evolve(
    lesson: Lesson,
    pool: Pool,
    checkpoint: checkpoints.Checkpoint | None,
    show: Callable[[int, float], object],
) -> Outcome:
    """A generation's chance depends only on the seed and its number, so workers and stops change nothing."""
    from cmaes import CMA

    role, settings = lesson.role, lesson.settings
    start = lesson.start or PlaceWeights.blank(lesson.game, role)
    arenas = [Arena.of(setup, role, lesson.in_population) for setup in lesson.setups]
    episodes = settings.get("episodes", _BATCHED_EPISODES if lesson.game.batched else _SINGLE_EPISODES[role])
    search = CMA(
        start.flat(), settings.get("sigma", _SIGMA), population_size=settings.get("candidates", _CANDIDATES)
    )
    past: list[_Generation] = []
    centres = [start.flat()]

    def tell(generation: _Generation) -> None:
        search.tell(list(zip(generation.tried, -generation.earned, strict=True)))
        centres.append(search.mean.copy())
        past.append(generation)

    def steps() -> int:
        return int(sum(generation.decisions.sum() for generation in past))

    def save() -> None:
        if checkpoint is not None:
            arrays = {
                name: [getattr(generation, name) for generation in past] for name in _Generation._fields
            }
            checkpoint.save(arrays, steps=steps())

    def done() -> float:
        usual = max(1, round(GENERATIONS[role] * lesson.effort))
        # A learner who is never asked to move must still come to an end.
        return max(steps(), len(past)) / lesson.steps if lesson.steps else len(past) / usual

    if checkpoint is not None and checkpoint.path.exists():
        with checkpoint.resumed() as (_, arrays):
            for generation in zip(*(arrays[name] for name in _Generation._fields), strict=True):
                tell(_Generation(*generation))
    saved = -checkpoints.SECONDS
    try:
        while done() < 1:
            if time.monotonic() > saved + checkpoints.SECONDS:
                save()
                saved = time.monotonic()
            show(steps(), done())
            seed = np.random.SeedSequence([lesson.seed, 2, len(centres)])
            search.reseed_rng(int(seed.generate_state(1)[0]))
            tried = np.array([search.ask() for _ in range(search.population_size)])
            arena = arenas[len(centres) % len(arenas)]
            shares = np.array_split(tried, min(pool.size, len(tried)))
            tasks = [(arena, [start.filled(each) for each in share], seed, episodes) for share in shares]
            tell(_Generation(tried, *np.vstack(pool.map(_try, tasks)).T))
    finally:
        save()
    centre = np.mean(centres[-max(1, round(_AVERAGED * len(centres))) :], axis=0)
    totals = np.cumsum([generation.decisions.sum() for generation in past])
    curve = [(int(total), float(each.earned.mean())) for total, each in zip(totals, past, strict=True)]
    return Outcome(start.filled(centre), steps(), curve)


def _try(
    arena: Arena, candidates: Sequence[PlaceWeights], seed: np.random.SeedSequence, episodes: int
) -> Floats:
    """For each candidate, its mean payoff and its number of decisions."""
    played = (arena.play(PlacePolicy(each, arena.game, arena.role), seed, episodes) for each in candidates)
    return np.array([(getattr(each, arena.role).mean(), each.decisions) for each in played])
