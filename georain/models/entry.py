"""An entry of the registry: a model's function, its citation and its valid range."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from georain.core.arrays import Floats, Ints
from georain.core.flags import Flag

__all__ = ["Limit", "Model", "call"]


@dataclass(frozen=True)
class Limit:
    """The valid range of one quantity, and the flags for values below and above it."""

    quantity: str
    unit: str
    low: float
    high: float
    below: Flag
    above: Flag
    #: Computes the quantity, if it is not one of the model's inputs.
    derive: Callable[..., Floats] | None = None

    def flags(self, inputs: Mapping[str, Any]) -> Ints:
        """Return the flag bits for the values of the quantity that are outside the range."""
        value = call(self.derive, inputs) if self.derive else np.abs(inputs[self.quantity])
        # With this tolerance, a path drawn exactly 1 km long has the same flags in every CRS.
        low, high = self.low * (1 - 1e-6), self.high * (1 + 1e-6)
        return self.below.where(value < low) | self.above.where(value > high)

    def __str__(self) -> str:
        span = f"{self.low:g}–{self.high:g}" if self.low else f"up to {self.high:g}"
        return f"{span}{self.unit}"


@dataclass(frozen=True)
class Model:
    """A model function with its name, citation, valid range and constants.

    Call it with keyword arguments. It ignores those that its function does not take, so the same
    inputs can be given to every model of a family.

    >>> from georain.models.registry import TERRESTRIAL
    >>> model = TERRESTRIAL["silva-mello"]
    >>> print(f"{model(k=0.128, alpha=0.963, rain_mmh=35, length_km=5, latitude_deg=50):.2f}")
    15.14
    >>> model.valid_range
    '0.001–1 %, 1–60 km, 1–100 GHz'
    """

    name: str
    function: Callable[..., Any]
    summary: str
    citation: str
    limits: tuple[Limit, ...] = ()
    #: The model's published sets of constants, by name.
    constants: Mapping[str, Any] = field(default_factory=dict)
    #: Gives the percentage at which the model needs the rain rate, if that is not `percent`.
    rain_percent: Callable[..., Floats] | None = None
    #: The set of constants to use with any rain, if it does not depend on the rain source.
    default_set: str = ""
    #: The sets of constants that could not be checked against their source.
    unverified_sets: tuple[str, ...] = ()

    def __call__(self, **inputs: Any) -> Any:
        return call(self.function, inputs)

    def takes(self, name: str) -> bool:
        """Tell whether the model's function has an argument with this name."""
        return name in _parameters(self.function)

    def limit(self, quantity: str) -> Limit:
        """Return the valid range of a quantity, such as "length_km"."""
        return next(limit for limit in self.limits if limit.quantity == quantity)

    def flags(self, **inputs: Any) -> Ints:
        """Return the flag bits for inputs outside the valid range, in their broadcast shape."""
        bits = np.zeros((), dtype=np.int64)
        for limit in self.limits:
            bits = bits | limit.flags(inputs)
        return bits

    @property
    def valid_range(self) -> str:
        """The valid range, as text."""
        return ", ".join(map(str, self.limits))


def call(function: Callable[..., Any], inputs: Mapping[str, Any]) -> Any:
    """Call `function` with the items of `inputs` that match its argument names."""
    return function(**{name: inputs[name] for name in _parameters(function) if name in inputs})


@cache
def _parameters(function: Callable[..., Any]) -> tuple[str, ...]:
    return tuple(inspect.signature(function).parameters)
