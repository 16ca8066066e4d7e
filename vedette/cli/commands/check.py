from vedette.cli.options import Json, ScenarioName


def command(scenario: ScenarioName, json: Json = False) -> None:
    """Say what was read, and what was skipped and why."""
    from vedette.cli import terminal
    from vedette.evaluation.cells import prepare
    from vedette.scenarios.scenario import load
    from vedette.solvers.family import family

    loaded = load(scenario)
    job = prepare(loaded)
    solvers = family(loaded.game)
    facts = {
        "name": loaded.name,
        "kind": loaded.game.kind,
        **loaded.game.summary(),
        **loaded.game.caveat_figures(),
        "methods": list(solvers.suited(loaded.game) if solvers.suited else solvers.methods),
        "default_method": solvers.default(loaded.game) or None,
        "defenders": list(loaded.defenders),
        "attackers": list(loaded.attackers),
        **({"cells": job.sweep.size} if loaded.sweep else {}),
    }
    notes = [*job.notes, *loaded.game.caveats()]
    keys = loaded.source.keys
    if json:
        terminal.emit({**facts, "notes": notes, **({"keys": "\n".join(keys)} if keys else {})})
        return
    for key, value in facts.items():
        title = key.replace("_", " ")
        if isinstance(value, dict):
            terminal.say(f"{title}:", *(f"  {name}: {terminal.number(v)}" for name, v in value.items()))
        else:
            entries = value if isinstance(value, list) else [value]
            choices = (entry if isinstance(entry, list) else [entry] for entry in entries)
            terminal.say(f"{title}: {', '.join(' or '.join(map(terminal.number, each)) for each in choices)}")
    terminal.say(*(f"note: {note}" for note in notes))
    if keys:
        terminal.say("", "These keys say how it was read. Paste them in to settle it:", *keys)
