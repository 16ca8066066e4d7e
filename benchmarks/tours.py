"""Max-entropy over round trips and over patrol routes."""

import numpy as np

import vedette
from benchmarks.harness import Row, real_case, timed
from vedette.games import generators
from vedette.games.flights import FlightsGame
from vedette.games.payoffs import Payoffs
from vedette.games.routes import RoutesGame
from vedette.games.timetable import made_up_timetable
from vedette.solvers.solve import resample


def _row(work, game, error, limit):
    """The time is for everything from the game to a year's roster."""
    solving, solution = timed(lambda: vedette.solve(game, "flow-lp", time_limit=limit))
    fitting, strategy = timed(lambda: resample(solution.strategy, "max-entropy"))
    drawing, _ = timed(lambda: strategy.draw(365, np.random.default_rng(0)))
    report, seconds = strategy.sampling(), solving + fitting + drawing
    return Row(
        work,
        f"coverage error {error:g} in {limit} s",
        f"{report.coverage_error:.1g} in {seconds:.1f} s ({solving:.1f} s of it solving), "
        f"entropy {report.entropy:.4g} nats",
        solution.status == "optimal" and report.coverage_error <= error and seconds <= limit,
    )


def bench_max_entropy_routes():
    payoffs, grid = generators.covariant_payoffs(100, -1), generators.grid(100)
    work = "max-entropy routes, 100 cells, 12 steps, 2 patrols"
    yield _row(work, RoutesGame(payoffs, grid, 2, 12), 1e-4, 30)
    yield _row(f"{work}, from a post", RoutesGame(payoffs, grid, 2, 12, post="t44"), 1e-4, 30)
    # With nearly equal stakes every cell needs cover at every step, so no part of the grid can be pruned.
    even = Payoffs(0, np.random.default_rng(0).uniform(-10, -9.8, 100))
    yield _row(f"{work}, every cell in use", RoutesGame(even, grid, 2, 12), 1e-4, 30)


def bench_max_entropy_30000_flights():
    bases, layover = [f"base {number}" for number in range(20)], (45, 300)
    timetable = made_up_timetable(30_000, bases, 100, layover)
    game = FlightsGame(generators.covariant_payoffs(30_000, -1), timetable, 3_000, bases, layover)
    yield _row("max-entropy on 30,000 made-up flights, 2,000 city pairs, 3,000 marshals", game, 1e-3, 300)


def bench_max_entropy_southwest():
    game = vedette.load(real_case("southwest-2008")).game
    yield _row(f"max-entropy on southwest-2008, {len(game.names):,} flights in round trips", game, 1e-4, 30)


def bench_routes_with_no_post():
    for name, correlation in (("zero-sum", -1), ("general-sum", -0.6)):
        game = RoutesGame(generators.covariant_payoffs(1000, correlation), generators.grid(1000), 6, 17)
        seconds, solution = timed(lambda game=game: vedette.solve(game))
        yield Row(
            f"`routes` by the step, {name}, 1,000 cells, 6 teams, 17 steps, no post",
            "optimal in 8 s",
            f"{solution.status} in {seconds:.2f} s",
            solution.status == "optimal" and seconds <= 8,
        )
