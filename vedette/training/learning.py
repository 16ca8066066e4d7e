"""Giving a lesson to the learner that it names."""

from collections.abc import Callable

from vedette.evaluation.workers import Pool
from vedette.training.checkpoints import Checkpoint
from vedette.training.evolution import evolve
from vedette.training.lessons import Lesson, Outcome


def learn(
    lesson: Lesson,
    pool: Pool | None = None,
    checkpoint: Checkpoint | None = None,
    show: Callable[[int, float], object] = lambda steps, share: None,
) -> Outcome:
    """`show` is told the steps so far, and the share of the work that is done."""
    if lesson.algo == "cma":
        return evolve(lesson, pool or Pool(), checkpoint, show)
    from vedette.training.fitting import fit

    return fit(lesson, checkpoint, show)
