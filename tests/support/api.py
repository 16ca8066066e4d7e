"""Prints docs/api.md, from the public list and its docstrings."""

import inspect
import re

import vedette

OPENING = """# The Python API

Each name is imported from `vedette`. This page is generated: `python -m tests.support.api > docs/api.md`.
"""


def signature(thing):
    """Without annotations, which are written differently from one version of Python to the next."""
    try:
        found = inspect.signature(thing)
    except ValueError:
        return ""
    parameters = [
        each.replace(annotation=each.empty, default=each.default if plain(each.default) else ...)
        for each in found.parameters.values()
        if each.name not in ("self", "cls")
    ]
    return str(inspect.Signature(parameters)).replace("Ellipsis", "...")


def plain(default):
    return default is inspect.Parameter.empty or isinstance(default, str | int | float | tuple | None)


def prose(thing):
    """Sections such as `Args:` become lists."""
    text = inspect.cleandoc(thing.__doc__ or "")
    text = re.sub(r"\n {8}", " ", text)
    text = re.sub(r"^    (\*{0,2}\w+): ", r"- `\1`: ", text, flags=re.M)
    text = re.sub(r"^(Args|Attributes|Returns|Raises):\n", r"**\1**\n\n", text, flags=re.M)
    return re.sub(r"^    ", "", text, flags=re.M)


def members(cls):
    for name, member in vars(cls).items():
        function = (
            getattr(member, "fget", None)
            or getattr(member, "func", None)
            or getattr(member, "__func__", member)
        )
        if inspect.isfunction(function) and not name.startswith("_") and function.__doc__:
            called = signature(function) if function is member or hasattr(member, "__func__") else ""
            first = inspect.cleandoc(function.__doc__).split("\n\n")[0].replace("\n", " ")
            yield f"- `{name}{called}`: {first}"


def page():
    parts = [OPENING]
    for name in sorted(vedette.__all__, key=lambda name: (name[0].isupper(), name)):
        thing = getattr(vedette, name)
        parts += [f"## {name}\n", f"```text\n{name}{signature(thing)}\n```\n", prose(thing) + "\n"]
        if inspect.isclass(thing) and (listed := list(members(thing))):
            parts.append("**Members**\n\n" + "\n".join(listed) + "\n")
    return "\n".join(parts)


if __name__ == "__main__":
    print(page(), end="")
