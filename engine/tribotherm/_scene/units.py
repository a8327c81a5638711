"""Values with units, such as "210 GPa". An SI scene holds them as plain numbers in SI units and °C."""

import re
from functools import cache
from typing import Any

from .formula import parse

QUANTITY = re.compile(r"\s*((?>[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?))\s*(\S.*?)\s*")
# pint works out whatever arithmetic it is given, so only short names with small powers reach it.
UNIT = re.compile(r"(?:1?\s*/)?(?:[^\W\d]|[°%·*/() ]|(?<=[^\W\d]|\))(?:\^|\*\*)-?\d(?![\d^]|\s*\*\*)|[²³⁻¹]){1,40}")
ANY_VARIABLE = ("x", "y", "z", "t", "d", "speed", "theta")


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def converted(value: Any, unit: str, si: bool) -> Any:
    """`value` with each quantity in it turned into a number of `unit`. Formulas and numbers pass."""
    if isinstance(value, list | tuple):
        return [converted(entry, unit, si) for entry in value]
    if not isinstance(value, str) or not (found := QUANTITY.fullmatch(value)):
        return value
    given = re.sub(r"(?<=[a-z])([23])\b", r"^\1", found[2])  # as in g/cm3
    if not UNIT.fullmatch(given):
        return value
    try:
        parse(value, ANY_VARIABLE)
        return value
    except ValueError:
        return _magnitude(value, float(found[1]), given, unit, si)


def _magnitude(text: str, number: float, given: str, unit: str, si: bool) -> float | str:
    import pint

    try:
        quantity = _registry().Quantity(number, _registry().parse_units(f"1{given}" if given[0] == "/" else given))
    except Exception:  # pint's parser fails in many ways
        if si and not re.search(r"[*(]", given):
            raise ValueError(f"{given!r} is not a known unit") from None
        return text  # a formula with a mistake, which its own parser explains better
    if not si:
        raise ValueError(f'{text!r} has a unit, but the scene is dimensionless. Set units = "SI"')
    try:
        return float(f"{quantity.to(unit or 'dimensionless').magnitude:.14g}")
    except pint.PintError:
        raise ValueError(f"{text!r} cannot be expressed in {unit or 'a plain number'}") from None
