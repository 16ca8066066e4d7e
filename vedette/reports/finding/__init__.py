"""What a run found, in a few sentences. The first is the headline, which is what gets forwarded."""

from vedette.reports.digest import Digest
from vedette.reports.finding import cautions, matches, trends
from vedette.reports.finding.voices import voice_of
from vedette.scenarios.scenario import Scenario


def finding(shown: Digest, scenario: Scenario) -> list[str]:
    voice, told = voice_of(scenario.game), list[str]()
    line = shown.lines[0] if shown.lines else shown.points[:1]
    if len(line) > 1:
        told = list(trends.sentences(shown, line, scenario, voice))
    if line and not told:
        told = list(matches.sentences(line[-1], scenario, voice))
        told += cautions.advice(shown) if told else []
    # A caveat may change what the headline means, so it comes straight after.
    sentences = [*told[:1], *cautions.caveats(shown), *told[1:], *cautions.of_the_run(shown, voice)]
    return list(dict.fromkeys(sentences)) or ["No defender has a value to report."]
