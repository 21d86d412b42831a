"""What the registry knows of a model: its function, its citation and its range."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from georain.core.arrays import Floats, Ints
from georain.core.flags import Flag


@dataclass(frozen=True)
class Limit:
    """The range of one quantity, and the flags for leaving it."""

    quantity: str
    unit: str
    low: float
    high: float
    below: Flag
    above: Flag
    #: Works the quantity out, where it is not itself one of the model's inputs.
    derive: Callable[..., Floats] | None = None

    def flags(self, inputs: Mapping[str, Any]) -> Ints:
        value = call(self.derive, inputs) if self.derive else np.abs(inputs[self.quantity])
        # A path drawn 1 km long must not be short in one CRS and not in another.
        low, high = self.low * (1 - 1e-6), self.high * (1 + 1e-6)
        return self.below.where(value < low) | self.above.where(value > high)

    def __str__(self) -> str:
        span = f"{self.low:g}–{self.high:g}" if self.low else f"up to {self.high:g}"
        return f"{span}{self.unit}"


@dataclass(frozen=True)
class Model:
    """Call it with any inputs from the models' vocabulary: it takes those that it needs."""

    name: str
    function: Callable[..., Any]
    summary: str
    citation: str
    limits: tuple[Limit, ...] = ()
    #: Its published sets of constants, by name.
    constants: Mapping[str, Any] = field(default_factory=dict)
    #: The percentage at which it reads the rain curve, where that is not `percent` itself.
    rain_percent: Callable[..., Floats] | None = None

    def __call__(self, **inputs: Any) -> Any:
        return call(self.function, inputs)

    def takes(self, name: str) -> bool:
        return name in _parameters(self.function)

    def limit(self, quantity: str) -> Limit:
        return next(limit for limit in self.limits if limit.quantity == quantity)

    def flags(self, **inputs: Any) -> Ints:
        """The flags of every limit that the inputs pass, in their broadcast shape."""
        bits = np.zeros((), dtype=np.int64)
        for limit in self.limits:
            bits = bits | limit.flags(inputs)
        return bits

    @property
    def valid_range(self) -> str:
        return ", ".join(map(str, self.limits))


def call(function: Callable[..., Any], inputs: Mapping[str, Any]) -> Any:
    """Call `function` with those of `inputs` that it names."""
    return function(**{name: inputs[name] for name in _parameters(function) if name in inputs})


@cache
def _parameters(function: Callable[..., Any]) -> tuple[str, ...]:
    return tuple(inspect.signature(function).parameters)
