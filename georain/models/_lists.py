"""Let a model function take a list or a tuple wherever it takes an array.

Without this, `23 * [1, 10]` would repeat the list, and give a wrong result with no error.
"""

import functools
import inspect
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, get_args, get_origin

import numpy as np

from georain.core.arrays import Bools, Floats, Texts

_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")
_Convert = Callable[[Any], Any]

_DTYPES = ((Floats, float), (Bools, bool), (Texts, object))
_SEQUENCES = (list, tuple, range)


def takes_lists(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    """Convert a list or a tuple to an array, for each parameter that is annotated as an array."""
    parameters = inspect.signature(function).parameters.values()
    by_name = {p.name: _converter(p.annotation) for p in parameters}
    by_position = [by_name[p.name] for p in parameters if p.kind is not p.KEYWORD_ONLY]

    @functools.wraps(function)
    def with_arrays(*arguments: Any, **keywords: Any) -> _Result:
        converted = list(arguments)
        for index, value in enumerate(arguments):
            if isinstance(value, _SEQUENCES) and by_position:
                # The last parameter may be *parameters, which takes all the remaining arguments.
                converted[index] = by_position[min(index, len(by_position) - 1)](value)
        for name, value in keywords.items():
            if isinstance(value, _SEQUENCES) and name in by_name:
                keywords[name] = by_name[name](value)
        return function(*converted, **keywords)

    return with_arrays


def _converter(annotation: Any) -> _Convert:
    """How to convert a sequence. The parts of a tuple of arrays are converted one by one."""
    if get_origin(annotation) is tuple:
        return _by_part(tuple, get_args(annotation))
    if hasattr(annotation, "_fields") and Floats in annotation.__annotations__.values():
        return _by_part(annotation._make, tuple(annotation.__annotations__.values()))
    for array_type, dtype in _DTYPES:
        if array_type in (annotation, *get_args(annotation)):
            return functools.partial(np.array, dtype=dtype)
    return lambda value: value


def _by_part(join: _Convert, annotations: tuple[Any, ...]) -> _Convert:
    converters = [_converter(annotation) for annotation in annotations]
    return lambda parts: join(
        convert(part) if isinstance(part, _SEQUENCES) else part
        for convert, part in zip(converters, parts, strict=True)
    )
