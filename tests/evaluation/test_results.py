import json
from pathlib import Path

import pytest

from tests.support.sweeps import scenario
from vedette import InputError, evaluate, read_results

FORMAT_1 = Path(__file__).parent / "data" / "results-format-1.json"


def test_format_1_stays_readable():
    saved = read_results(FORMAT_1)
    assert saved.scenario["sweep"] == {"game.resources": [-1, 1], "replications": 2}
    assert [row["exact"] for row in saved.results] == pytest.approx([-2, -4, -2, -4])
    assert [(row["defender"], row["replications"]) for row in saved.summary] == [
        ("equilibrium", 2),
        ("uniform", 2),
    ]
    assert saved.defenders[0]["plan"] == "plans/3-equilibrium.json"
    assert saved.seeds[2]["seeds"] == {"simulation.seed": 0}
    assert [row["cell"] for row in saved.failures] == [1, 2]


@pytest.mark.usefixtures("no_pictures")
def test_a_run_still_writes_every_column_of_format_1():
    now = read_results(evaluate(scenario('"game.resources" = [-1, 1]\nreplications = 2')).folder)
    for table in ("results", "summary", "defenders", "seeds", "failures"):
        assert set(getattr(read_results(FORMAT_1), table)[0]) <= set(getattr(now, table)[0])


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:-40], "not valid JSON"),
        (lambda text: "[]", "has no 'results'"),
        (lambda text: json.dumps(json.loads(text) | {"format": 2}), "newer than this release"),
        (lambda text: json.dumps(json.loads(text) | {"results": [3]}), r"results\[1\]: should be a table"),
        (lambda text: text.replace('"versions"', '"v"'), "'versions' is missing"),
    ],
)
def test_a_damaged_file_is_refused(damage, message):
    Path("results.json").write_text(damage(FORMAT_1.read_text(encoding="utf-8")), encoding="utf-8")
    with pytest.raises(InputError, match=f"^results.json: .*{message}"):
        read_results(".")
