"""CMA-ES on the weights of a policy that scores places. It needs no gradients, and so no extra.

A season's payoff depends on hundreds of decisions, which leaves a policy gradient little to go on. A few
dozen shared weights can be searched directly, by comparing candidates on the same episodes.
"""

import time
from collections.abc import Callable, Sequence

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
    past: dict[str, list[Floats]] = {"tried": [], "earned": [], "decisions": []}
    centres = [start.flat()]

    def tell(tried: Floats, earned: Floats, decisions: Floats) -> None:
        search.tell(list(zip(tried, -earned, strict=True)))
        centres.append(search.mean.copy())
        for name, values in zip(past, (tried, earned, decisions), strict=True):
            past[name].append(values)

    def steps() -> int:
        return int(np.sum(past["decisions"]))

    def done() -> float:
        usual = max(1, round(GENERATIONS[role] * lesson.effort))
        # A learner who is never asked to move must still come to an end.
        return max(steps(), len(centres) - 1) / lesson.steps if lesson.steps else (len(centres) - 1) / usual

    if checkpoint is not None and checkpoint.path.exists():
        with checkpoint.resumed() as (_, arrays):
            for generation in zip(*(arrays[name] for name in past), strict=True):
                tell(*generation)
    saved = -checkpoints.SECONDS
    try:
        while done() < 1:
            if checkpoint is not None and time.monotonic() > saved + checkpoints.SECONDS:
                checkpoint.save(past, steps=steps())
                saved = time.monotonic()
            show(steps(), done())
            seed = np.random.SeedSequence([lesson.seed, 2, len(centres)])
            search.reseed_rng(int(seed.generate_state(1)[0]))
            tried = np.array([search.ask() for _ in range(search.population_size)])
            arena = arenas[len(centres) % len(arenas)]
            shares = np.array_split(tried, min(pool.size, len(tried)))
            tasks = [(arena, [start.filled(each) for each in share], seed, episodes) for share in shares]
            tell(tried, *np.vstack(pool.map(_try, tasks)).T)
    finally:
        if checkpoint is not None:
            checkpoint.save(past, steps=steps())
    centre = np.mean(centres[-max(1, round(_AVERAGED * len(centres))) :], axis=0)
    totals = np.cumsum([each.sum() for each in past["decisions"]])
    curve = [(int(total), float(earned.mean())) for total, earned in zip(totals, past["earned"], strict=True)]
    return Outcome(start.filled(centre), steps(), curve)


def _try(
    arena: Arena, candidates: Sequence[PlaceWeights], seed: np.random.SeedSequence, episodes: int
) -> Floats:
    """For each candidate, its mean payoff and its number of decisions."""
    played = (arena.play(PlacePolicy(each, arena.game, arena.role), seed, episodes) for each in candidates)
    return np.array([(getattr(each, arena.role).mean(), each.decisions) for each in played])
