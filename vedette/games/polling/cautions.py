"""Settings of an election day that are legal, but seldom do what their author meant."""

from collections.abc import Iterator

import numpy as np

from vedette.games.polling.rules import PollingRules


def cautions(game: PollingRules) -> Iterator[str]:
    frictions = game.frictions
    delay = frictions.notice_minutes + frictions.travel_minutes + frictions.repair_minutes
    if game.crews and not delay:
        yield "repairs take no time, since notice_minutes, travel_minutes and repair_minutes are all 0"
    if delay and not game.crews:
        yield "there are no crews, so an outage lasts until closing whatever the time to repair it"
    if game.crews and delay > game.closing:
        yield f"a repair ends {delay:g} minutes after its attack, so none ends before closing"
    if frictions.patience_minutes is None:
        if frictions.return_chance:
            yield "return_chance does nothing, since nobody gives up without patience_minutes"
        if game.crews and 0 < delay <= game.closing:
            yield "nobody gives up without patience_minutes, so an outage that is repaired loses no votes"
    if frictions.service_minutes and frictions.voters_per_station is None:
        yield "without voters_per_station each voter has a station, so only an outage makes anyone wait"
    if frictions.voters_per_station is not None and not frictions.service_minutes:
        yield "without service_minutes voting takes no time, so one working station serves everyone"
    if spared := int(((game.stopped == 0) & (game.stations > 0)).any(axis=0).sum()):
        yield f"outage_share rounds to no station at {spared:,} precinct(s), where an attack does nothing"
    load = frictions.service_minutes * game.ballots / np.maximum(game.stations, 1) / game.closing
    if game.queues_form and (overloaded := int((load > 1).any(axis=0).sum())):
        yield f"{overloaded:,} precinct(s) have more voters than their stations can serve in the day"
