"""Config files: the inputs, output and options of a run, in TOML."""

import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from georain.core.declared_options import Option
from georain.core.errors import InputError
from georain.core.version import FORMAT_VERSION
from georain.io.files.safe_write import publish, scratch_beside
from georain.io.formats.encoding import decode
from georain.io.parsing.nesting import check_toml_nesting

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib


def read_toml(path: Path) -> dict[str, Any]:
    try:
        text = decode(path.read_bytes(), path, None)[0]
        check_toml_nesting(text, path)
        content = tomllib.loads(text)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}. Correct that line.") from error
    version = content.pop("format_version", FORMAT_VERSION)
    if not isinstance(version, int):
        raise InputError(f"In {path}, format_version is {version!r}. Make it a whole number.")
    if version > FORMAT_VERSION:
        raise InputError(f"{path} is in format {version}, from a later georain. Upgrade georain.")
    return content


def write_toml(path: Path, content: Mapping[str, Any]) -> None:
    with scratch_beside(path) as scratch:
        text = tomli_w.dumps({"format_version": FORMAT_VERSION, **content})
        (scratch / "draft").write_text(text, encoding="utf-8")
        publish(scratch / "draft", path)


def read_config(path: Path, options: Mapping[str, Option]) -> dict[str, Any]:
    """The settings, by their Python names. A key is the name of an option, or its flag.

    Paths in the file are relative to its own folder.
    """
    name_of = {o.flag.removeprefix("--"): name for name, o in options.items()} | {"input": "inputs"}
    config = {name_of.get(k, k).replace("-", "_"): v for k, v in read_toml(path).items()}
    inputs = config.get("inputs", [])
    inputs = inputs if isinstance(inputs, list) else [inputs]
    if not all(isinstance(name, str) for name in [*inputs, config.get("output", "")]):
        raise InputError(f'In {path}, inputs and output must be text, as in inputs = ["a.gpkg"].')
    config["inputs"] = [path.parent / name for name in inputs]
    if "output" in config:
        config["output"] = path.parent / config["output"]

    def beside(name: Any, option: Option) -> Any:
        if isinstance(name, list):
            return [beside(each, option) for each in name]
        if isinstance(name, str) and any(map(option.names_input, (path.parent / name, Path(name)))):
            return str(path.parent / name)
        return name

    for key, option in options.items():
        if option.is_path and key in config:
            config[key] = beside(config[key], option)
    return config


def write_config(path: Path, settings: Mapping[str, Any], options: Mapping[str, Option]) -> None:
    """Write every setting, defaults included, so that a later default changes nothing."""

    def relative(name: str | Path) -> str:
        try:
            return Path(os.path.relpath(name, path.parent)).as_posix()
        except ValueError:  # Windows has no relative path to another drive.
            return Path(name).absolute().as_posix()

    def stored(name: Any, option: Option) -> Any:
        if isinstance(name, list | tuple):
            return [stored(each, option) for each in name]
        return relative(name) if isinstance(name, str) and option.names_input(Path(name)) else name

    config = {key: value for key, value in settings.items() if value is not None}
    config["inputs"] = [relative(name) for name in config["inputs"]]
    for key, name in config.items():
        if key == "output":
            config[key] = relative(name)
        elif key in options and options[key].is_path:
            config[key] = stored(name, options[key])
    write_toml(path, config)
