"""The park against bare SimPy, and against the length of its season."""

import time
import tracemalloc

import numpy as np
import simpy

import vedette
from benchmarks.harness import Row, real_case
from vedette.envs.setup import Setup
from vedette.games import generators
from vedette.games.park import ParkGame
from vedette.games.sensors import SensorsGame

AGENTS = 2 + 4 + 3


def _seasons(*lengths, cells=100, crowd=1):
    """One equilibrium in seasons of these lengths, with every friction of the built-in park."""
    payoffs = generators.covariant_payoffs(cells, correlation=-1)
    theory = SensorsGame(payoffs, generators.grid(cells), patrollers=2 * crowd, sensors=4 * crowd)
    plan, frictions = vedette.solve(theory, time_limit=5), vedette.load("park").game.frictions
    return [
        Setup("park", ParkGame(theory, frictions, poachers=3 * crowd, season_days=n), plan).rollout([])
        for n in lengths
    ]


def _season(seasons):
    """Processor seconds, and SimPy events."""
    start = time.process_time()
    seasons.reset(1, np.random.default_rng(0))
    seasons.begin()
    seasons.advance({})
    return time.process_time() - start, seasons.state.world.clock.scheduled()


def _bare(events):
    """As many processes as the park has agents, which do nothing but wait."""

    def wait(env, minutes):
        while True:
            yield env.timeout(minutes)

    env, periods = simpy.Environment(), [1 + agent / 7 for agent in range(AGENTS)]
    for period in periods:
        env.process(wait(env, period))
    start = time.process_time()
    env.run(until=events / sum(1 / period for period in periods))
    return time.process_time() - start


def _peak_bytes(seasons):
    tracemalloc.start()
    _season(seasons)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _against_bare(seasons):
    runs = [(*_season(seasons), _bare(100_000)) for _ in range(5)]
    seconds, events, bare = map(min, zip(*runs, strict=True))
    ours, theirs = events / seconds, 100_000 / bare
    return ours / theirs, f"{ours / theirs:.2f} times ({ours:,.0f} against {theirs:,.0f} events a second)"


def bench_park():
    short, usual, long = _seasons(400, 1_000, 4_000)
    ratio, text = _against_bare(usual)
    yield Row("park: 100 cells, 2 rangers, 4 UAVs, 3 poachers", "a fifth of bare SimPy", text, ratio >= 0.2)

    # Ten short seasons against one long, in turns, so that both meet the same noise.
    runs = [(np.mean([_season(short)[0] for _ in range(10)]), _season(long)[0]) for _ in range(3)]
    brief, full = map(float, np.min(runs, axis=0))
    text = f"{full / brief:.1f} times ({brief:.2f} s, {full:.2f} s)"
    yield Row("park: time for 4,000 days against 400", "linear: at most 12 times", text, full < 12 * brief)

    brief, full = _peak_bytes(short), _peak_bytes(long)
    text = f"{full / brief:.2f} times ({brief / 1e3:,.0f} kB, {full / 1e3:,.0f} kB)"
    yield Row("park: memory for 4,000 days against 400", "flat: at most 1.2 times", text, full < 1.2 * brief)

    text = _against_bare(*_seasons(90, cells=1_000, crowd=10))[1]
    yield Row("park: ten times the cells and agents, against bare SimPy", "", text, None)


def bench_park_run():
    start = time.perf_counter()
    vedette.run("park")
    seconds = time.perf_counter() - start
    yield Row("run the built-in park", "under 30 s", f"{seconds:.1f} s", seconds < 30)


def bench_park_etosha():
    theory = vedette.load(real_case("etosha-sensors")).game
    frictions = {**vedette.load("park").game.frictions.in_force(), "travel_minutes": 40, "attack_minutes": 60}
    game = ParkGame(theory, frictions, poachers=3)
    start = time.perf_counter()
    (pairing,) = vedette.run(vedette.Scenario(game, [{}], [{}], {"rounds": 3_000})).pairings
    seconds, theory = time.perf_counter() - start, pairing.episodes.extras["theory"]
    text = f"{seconds:.1f} s; a trip is worth {pairing.mean:.2f}, and {theory:.2f} in theory"
    yield Row(f"park: solve and play 3,000 trips on Etosha's {len(game.names)} cells", "", text, None)
