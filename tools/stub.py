"""The text of `georain/__init__.pyi`: the public interface, with every keyword, for editors."""

import inspect
import textwrap
from typing import Any

import georain
from georain.core.keywords import type_text

_HEAD = '''\
"""{docstring}"""

# `make generate` writes this file from the declarations. Do not edit it.

from collections.abc import Callable, Iterable, Mapping, Sequence
from os import PathLike
from typing import Any

from pandas import DataFrame

'''


def stub_text() -> str:
    imports, functions = [("georain.core.version", "__version__")], []
    for name in georain.__all__[1:]:
        public = getattr(georain, name)
        if hasattr(public, "__signature__"):
            functions.append(_function(name, public))
        else:
            imports.append((public.__module__, name))
    return "".join(
        [
            _HEAD.format(docstring=georain.__doc__),
            *(f"from {module} import {name} as {name}\n" for module, name in sorted(imports)),
            "\n__all__ = [\n",
            *(f'    "{name}",\n' for name in georain.__all__),
            "]\n",
            *functions,
        ]
    )


def _function(name: str, function: Any) -> str:
    signature, lines = inspect.signature(function), []
    for parameter in signature.parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in lines:
            lines.append("*")
        line = f"{parameter.name}: {type_text(parameter.annotation)}"
        if parameter.default is not parameter.empty:
            line += " = ..." if callable(parameter.default) else f" = {parameter.default!r}"
        lines.append(line)
    parameters = "".join(f"    {line},\n" for line in lines)
    docstring = textwrap.indent(f'"""{function.__doc__}\n"""', "    ")
    return (
        f"\ndef {name}(\n{parameters}) -> {type_text(signature.return_annotation)}:\n{docstring}\n"
    )
