"""One implicit step. Backward Euler and BDF2 both take a rate as (new value − base value) / step."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self


@dataclass(frozen=True)
class Interval:
    start: float
    time: float  # at the end
    length: float
    second_order: bool

    @classmethod
    def standstill(cls, length: float) -> Self:
        return cls(0.0, 0.0, length, False)

    @property
    def step(self) -> float:
        return self.length * 2 / 3 if self.second_order else self.length

    def base(self, last: Any, before_last: Any) -> Any:
        return last + (last - before_last) / 3 if self.second_order else last

    def rate_of(self, function: Callable[[float], Any]) -> Any:
        before_last = function(max(0.0, self.start - self.length)) if self.second_order else None
        return (function(self.time) - self.base(function(self.start), before_last)) / self.step
