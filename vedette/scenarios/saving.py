"""Saving an agent that was made in Python."""

import json
import os
from pathlib import Path
from typing import Any

from vedette import files
from vedette.errors import InputError
from vedette.games.state import checked_role
from vedette.policies.adapters import as_policy, is_model
from vedette.policies.network import network_of
from vedette.scenarios.agents import check_entries, played_as
from vedette.scenarios.entries import entry_keys
from vedette.scenarios.scenario import load
from vedette.scenarios.trained import as_saved_entry, as_trained


def save_agent(
    agent: Any, path: str | os.PathLike[str], scenario: Any, role: str = "defender", overwrite: bool = False
) -> None:
    """Save an agent, so that a scenario can name the file as `trained`.

    Args:
        agent: A Stable-Baselines3 model with the usual `MlpPolicy`; or a scripted agent, as its kind or as
            the keys of its entry. Code is never saved: to name your own, `register` it as a kind of agent.
        path: The JSON file to write.
        scenario: Whatever `load` takes. The agent must fit its game.
        role: "defender" or "attacker".
        overwrite: Whether to replace a file that exists.
    """
    loaded, side = load(scenario), checked_role(role)
    game = played_as(loaded.game)
    if is_model(agent):
        network = network_of(agent, side, as_policy(agent, game, side).view)
        text = as_trained(network, game, side, {"scenario": loaded.name})
    else:
        keys = entry_keys(agent)
        try:
            json.dumps(keys)
        except TypeError:
            raise InputError(
                "code is never saved; `vedette.register` gives it a name for scenarios"
            ) from None
        check_entries(loaded.variant({f"{side}s": [keys]}))
        text = as_saved_entry(keys, game, side)
    files.write(Path(path), text, overwrite)
