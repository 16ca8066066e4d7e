"""report.html: one file, which asks the network for nothing. Its only script is the replay's player."""

import base64
import hashlib
import json
from collections.abc import Iterator
from importlib import resources
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from vedette.evaluation.cells import Job, describe
from vedette.evaluation.records import plain
from vedette.evaluation.results import versions
from vedette.files import printable
from vedette.reports import charts, tables
from vedette.reports.digest import Digest
from vedette.scenarios.scenario import Scenario

_MOST_CHARACTERS = 20_000


def page(scenario: Scenario, job: Job, shown: Digest, finding: list[str]) -> Iterator[str]:
    sweep = job.shown_sweep
    if sweep.axes:
        overview = list(charts.sweep_curves(shown))
    else:
        overview = [
            charts.comparison(point, tables.period(scenario.game)) for point in shown.points if point.pairings
        ]
    document = json.dumps(job.public(plain(scenario.document)), indent=1, ensure_ascii=False)
    return template("page.html").generate(
        **_replay(shown),
        name=scenario.name,
        per=tables.period(scenario.game),
        guards=tables.guards,
        scenario=scenario,
        sweep=sweep,
        finding=finding,
        shown=shown,
        overview=overview,
        pairings=tables.pairings(shown),
        defenders=tables.defenders(shown),
        opponent=tables.opponent(shown),
        remarks=tables.notes(shown),
        extras=tables.extras(shown),
        learners=tables.learners(shown),
        failures=tables.failures(shown),
        learning=[(settings, charts.learning(rows)) for settings, rows in shown.curves],
        notes=job.public(job.notes),
        files=job.scenario.source.digests(),
        versions=versions(),
        document=document[:_MOST_CHARACTERS].splitlines(),
        cut=len(document) > _MOST_CHARACTERS,
    )


def _replay(shown: Digest) -> dict[str, Any]:
    """The page's policy lets no script run but the one with this hash."""
    reel = next((row["reel"] for _, rows in shown.pictures for row in rows if row.get("reel")), None)
    if reel is None:
        return {"reel": None}
    script = resources.files(__package__).joinpath("replay.js").read_text(encoding="utf-8")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return {"reel": reel, "script": script, "script_hash": digest}


def template(name: str) -> Template:
    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_inert,
    )
    environment.filters |= {"written": tables.written, "settings": describe}
    return environment.get_template(name)


def _inert(value: Any) -> Any:
    """A control character in a name could reorder the text around it. Markup is a subclass, and passes."""
    return printable(value) if type(value) is str else value
