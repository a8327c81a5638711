"""The kinds of value that a scene holds. Their JSON schemas carry a `kind`, from which forms are built."""

import math
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationInfo,
    WithJsonSchema,
)

from .formula import parse

POSITION = ("x", "y", "z")
POSITION_AND_TIME = (*POSITION, "t")


class Part(BaseModel):
    """A table of the scene file."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Components(tuple[Any, ...]):
    """A tuple with one entry for each axis, so that its length tells the scene's dimension."""

    __slots__ = ()


def about(
    title: str, description: str, default: Any = ..., *, start: Any = None, absent: str | None = None, **limits: Any
) -> Any:
    """Describe a field. A form offers `start` where there is no default, and calls a missing table `absent`."""
    hints = {name: hint for name, hint in (("start", start), ("absent", absent)) if hint is not None}
    return Field(default, title=title, description=description, json_schema_extra=hints, **limits)


def number(value: Any) -> float:
    if isinstance(value, bool) or not hasattr(value, "__float__"):
        raise ValueError(f"must be a number, not {value!r}")
    if not -math.inf < value < math.inf or abs(value) > 1e300:
        raise ValueError("must be a finite number")
    return float(value)


def number_or_formula(variables: tuple[str, ...], value: Any) -> float | str:
    if isinstance(value, str):
        parse(value, variables)
        return value
    return number(value)


def _components(variables: tuple[str, ...], value: Any) -> Components:
    if isinstance(value, str | dict) or not hasattr(value, "__len__") or len(value) not in (2, 3):
        raise ValueError("must be a list of two or three components, such as [0, 0, -1]")
    return Components(number_or_formula(variables, entry) if variables else number(entry) for entry in value)


def _resolved(path: Path, info: ValidationInfo) -> Path:
    folder = (info.context or {}).get("folder", Path())
    return (folder / path).resolve()


def scalar_kind(variables: tuple[str, ...]) -> tuple[Any, ...]:
    schema = {"kind": "number", "variables": list(variables)}
    return PlainValidator(partial(number_or_formula, variables)), WithJsonSchema(schema)


def _vector_kind(variables: tuple[str, ...]) -> tuple[Any, ...]:
    schema = {"kind": "vector", "variables": list(variables)}
    return PlainValidator(partial(_components, variables)), WithJsonSchema(schema)


def unpacked(*annotations: Any) -> Any:
    """Bundle annotations into one, because type checkers refuse a starred entry in `Annotated`."""
    field = Field()
    field.metadata.extend(annotations)
    return field


Number = Annotated[float, Field(strict=True)]
Vector = Annotated[tuple[float, ...], unpacked(*_vector_kind(()))]
ScalarOfPosition = Annotated[float | str, unpacked(*scalar_kind(POSITION))]
ScalarOfPositionAndTime = Annotated[float | str, unpacked(*scalar_kind(POSITION_AND_TIME))]
VectorOfPosition = Annotated[tuple[float | str, ...], unpacked(*_vector_kind(POSITION))]
VectorOfPositionAndTime = Annotated[tuple[float | str, ...], unpacked(*_vector_kind(POSITION_AND_TIME))]
File = Annotated[Path, AfterValidator(_resolved), WithJsonSchema({"kind": "file"})]
