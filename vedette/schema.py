"""Checking data from scenarios and plans against Pydantic models, with errors a person can act on."""

from collections.abc import Mapping
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from vedette.errors import InputError, unknown

LARGEST = 1e100
"""No number may be larger in size, so that sums and products of payoffs stay finite."""


def _as_name(value: Any) -> Any:
    return str(value) if type(value) is int else value


Name = Annotated[str, BeforeValidator(_as_name), Field(min_length=1)]
Count = Annotated[int, Field(ge=0, le=10**9)]
Seed = Annotated[int, Field(ge=0)]
Number = Annotated[float, Field(ge=-LARGEST, le=LARGEST)]
Probability = Annotated[float, Field(ge=0, le=1)]


class Model(BaseModel):
    """The base of every schema: no unknown keys, no NaN, and no text or booleans taken for numbers."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False, defer_build=True)


class Switches(Model):
    """Keys that are off unless they are given. `false` switches one off again."""

    @model_validator(mode="before")
    @classmethod
    def _drop_switched_off(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return {key: v for key, v in given.items() if v is not False or key not in cls.model_fields}

    def in_force(self) -> dict[str, Any]:
        return self.model_dump(exclude_defaults=True)


M = TypeVar("M", bound=BaseModel)


def parse(model: type[M], data: Any) -> M:
    """Validate `data`, or raise an `InputError` that names the key."""
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        # A misspelt key also leaves a key missing, and the misspelling is the better clue.
        error = min(failure.errors(), key=lambda e: (e["type"] != "extra_forbidden", -len(e["loc"])))
    path = error["loc"]
    if error["type"] == "extra_forbidden":
        raise InputError(unknown("key", str(path[-1]), _keys(model, path[:-1])), _place(data, path[:-1]))
    if error["type"] == "missing":
        raise InputError(f"the key {path[-1]!r} is missing", _place(data, path[:-1]))
    if error["type"] in ("model_type", "dict_type"):
        cause = "should be a table of keys"
    else:
        cause = error["msg"].removeprefix("Input ").removeprefix("Value error, ")
    raise InputError(f"{cause}, got {repr(error['input'])[:60]}", _place(data, path))


def _place(data: Any, path: tuple[int | str, ...]) -> str | None:
    """The dotted key, counting list items from 1 and leaving out Pydantic's names for union members."""
    place = ""
    for part in path:
        if isinstance(data, Mapping) and part in data:
            place, data = f"{place}.{part}", data[part]
        elif isinstance(data, list) and isinstance(part, int) and part < len(data):
            place, data = f"{place}[{part + 1}]", data[part]
    return place.removeprefix(".") or None


def _keys(model: type[BaseModel], path: tuple[int | str, ...]) -> list[str]:
    models = [model]
    for part in path:
        fields = [m.model_fields[part] for m in models if isinstance(part, str) and part in m.model_fields]
        models = [inner for field in fields for inner in _models_in(field.annotation)] or models
    return [key for m in models for key in m.model_fields]


def _models_in(annotation: Any) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for argument in get_args(annotation) for model in _models_in(argument)]


def check_format(data: Mapping[str, Any], newest: int) -> None:
    """Refuse a stored file whose `format` this release does not know."""
    version = data.get("format")
    if version is None:
        raise InputError(f"the key 'format' is missing; the current one is format = {newest}")
    if type(version) is not int or version < 1:
        raise InputError(f"should be a whole number from 1, got {repr(version)[:60]}", "format")
    if version > newest:
        raise InputError(f"{version} is newer than this release reads ({newest}); upgrade vedette", "format")
