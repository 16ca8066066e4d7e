"""Routes with several posts and cover by the day, against a rational poacher."""

from pathlib import Path

import vedette
from benchmarks.harness import Row, real_case, timed
from vedette.games.team_routes import TeamRoutesGame
from vedette.solvers.solve import resample


def bench_lobeke_by_the_day():
    game = vedette.load(Path(__file__).parents[1] / "tests/cases/routes-day-lobeke.toml").game
    seconds, solution = timed(lambda: vedette.solve(game), repeats=2)
    met = solution.status == "optimal" and seconds <= 0.5
    yield Row("routes-day-lobeke", "optimal in 0.5 s", f"{solution.status} in {seconds:.2f} s", met)


def bench_etosha_month_rational():
    given = vedette.load(real_case("etosha-month")).game
    game = TeamRoutesGame(
        given.cell_payoffs,
        given.terrain,
        given.patrols,
        given.steps,
        post=[[given.cells[cell] for cell in posts] for posts in given.posts],
        step_minutes=given.step_minutes,
        covers="day",
        out_of_reach="closed",
    )
    seconds, solution = timed(lambda: vedette.solve(game, time_limit=58))
    gap = (solution.bound - solution.value) / abs(solution.value)
    yield Row(
        "etosha-month against a rational poacher who is kept within reach",
        "a proven gap of 2% in 60 s",
        f"{solution.status}, a gap of {gap:.2%} of the value in {seconds:.1f} s",
        gap <= 0.02 and seconds <= 60,
    )
    seconds, varied = timed(lambda: resample(solution.strategy, "max-entropy"))
    before, after = solution.strategy.sampling(), varied.sampling()
    measured = f"entropy from {before.entropy:.1f} to {after.entropy:.1f} nats in {seconds:.1f} s"
    yield Row("max-entropy for that plan", "", f"{measured}, coverage error {after.coverage_error:.1g}", None)
