"""What the marks in the report's charts, and in pictures of targets and sensors, stand for."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

from tests.support import CASES
from tests.support.sweeps import scenario
from vedette import evaluate, kinds, load, solve
from vedette.evaluation.cells import prepare, work_defender
from vedette.games import generators
from vedette.games.sensors import SensorsGame
from vedette.games.targets import TargetsGame
from vedette.games.terrain import Terrain
from vedette.policies.sensors import Uniform
from vedette.reports import charts
from vedette.reports.illustration import illustrate
from vedette.reports.pictures import Picture, picture, sensors, targets


def drawn(draw):
    figure = Figure()
    return figure, draw(figure)


@pytest.mark.usefixtures("no_pictures")
def test_sweep_curves_run_along_the_first_key_in_order(monkeypatch):
    text = '"game.resources" = [2, 0, 1]\n"game.attacker_may_abstain" = [false, true]\nsimulate = false'
    shown = evaluate(scenario(text)).digest
    monkeypatch.setattr(charts, "render", drawn)
    (values, _), (seconds, _) = charts.sweep_curves(shown)
    assert [axes.get_title()[-5:] for axes in values.axes] == ["false", " true"]
    curves = np.array([line.get_xydata() for line in values.axes[0].lines])
    assert curves == pytest.approx(np.array([[[0, -6], [1, -2], [2, -1]], [[0, -6], [1, -4], [2, -2]]]))
    assert seconds.axes[0].get_yscale() == "log"


@pytest.mark.parametrize("kind", kinds.every())
def test_every_defender_of_every_starter_has_a_picture(kind, monkeypatch):
    """A run survives a picture that fails, so nothing else would notice one."""
    monkeypatch.setattr("vedette.reports.pictures.render", lambda draw: Picture("drawn", drawn(draw)[1]))
    job = prepare(load(f"starters/{kind}").variant({"sweep": {"simulate": False}}))
    for name in job.scenario.defenders:
        (row,) = work_defender(replace(job, illustrate=illustrate), name)["pictures"]
        assert row["image"] == "drawn", row["caption"]
        assert row["caption"]


def test_bars_are_the_coverage():
    strategy = solve(load(scenario())).strategy
    figure, _ = drawn(lambda figure: targets.draw(strategy, figure))
    assert [bar.get_width() for bar in figure.axes[0].patches] == pytest.approx([2 / 3, 1 / 3, 0])


def test_a_map_has_a_cell_at_each_position_and_leaves_the_uncovered_grey():
    grid = generators.grid(12)
    terrain = Terrain(12, grid.edges, 3 * grid.positions, cell_km=3)
    strategy = solve(TargetsGame(generators.covariant_payoffs(12), 1, terrain=terrain)).strategy
    cells = drawn(lambda figure: targets.draw(strategy, figure))[0].axes[0].collections[0]
    assert np.array([path.vertices[:4].mean(axis=0) for path in cells.get_paths()]) == pytest.approx(
        terrain.positions
    )
    grey = (cells.get_facecolors()[:, :3] == 0.9).all(axis=1)
    assert grey.any()
    assert grey.tolist() == (strategy.coverage == 0).tolist()


def test_signal_bars_add_up_to_each_sensors_days():
    strategy = solve(load(CASES / "sensors-ring.toml")).strategy
    figure, caption = drawn(lambda figure: sensors.draw(strategy, figure))
    axes, days = figure.axes[-1], strategy.describe()["sensor_coverage"]
    totals = np.reshape([bar.get_width() for bar in axes.patches], (4, -1)).sum(axis=0)
    assert totals == pytest.approx([days[label.get_text()] for label in axes.get_yticklabels()])
    assert "what each sensor shows" in caption


@pytest.mark.parametrize(
    "terrain", [Terrain(1, []), Terrain(2, [[0, 1]]), generators.grid(5000)], ids=["1", "2", "5000"]
)
def test_a_picture_stays_small_at_any_size(terrain):
    game = SensorsGame(generators.covariant_payoffs(terrain.size), terrain, 1, 0)
    assert 1000 < len(picture(Uniform(game)).image) < 1_000_000
