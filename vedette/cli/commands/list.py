from vedette.cli.options import Json


def command(json: Json = False) -> None:
    """List the built-in scenarios."""
    from vedette.cli import terminal
    from vedette.readers.text import load_toml
    from vedette.scenarios.builtin import built_in

    documents = {name: load_toml(path.read_bytes()) for name, path in built_in().items()}
    rows = [
        {"name": name, "kind": document["game"]["kind"], "description": document.get("description", "")}
        for name, document in documents.items()
        if not name.startswith("starters/")
    ]
    if json:
        terminal.emit({"scenarios": rows})
    else:
        terminal.table(["name", "kind", "description"], (list(row.values()) for row in rows))
