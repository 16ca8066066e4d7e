"""What a report shows of one defender."""

from vedette.evaluation.records import Row
from vedette.scenarios.agents import Deployed


def illustrate(deployed: Deployed) -> Row:
    from vedette.reports.pictures import picture

    strategy = deployed.strategy
    if deployed.solution is not None and deployed.solution.strategy.game.kind != strategy.game.kind:
        strategy = deployed.solution.strategy
    row: Row = {"defender": deployed.entry.label, "lines": strategy.explain()}
    try:
        return {**row, **picture(strategy)._asdict()}
    except Exception as error:
        # Hours of results must not be lost for want of a picture.
        return {**row, "image": None, "caption": f"No picture: {type(error).__name__}: {error}"}
