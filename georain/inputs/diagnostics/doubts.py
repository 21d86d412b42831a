"""Report all the doubts about a file in one message, so that one more try is enough."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from georain.core.errors import InputError
from georain.inputs.columns import Columns


@contextmanager
def all_doubts(
    columns: Columns, fields: Iterable[str], required: Iterable[str] = ()
) -> Iterator[None]:
    """If reading stops, also name each of `fields` that is ambiguous, and each missing one."""
    try:
        yield
    except InputError as error:
        ambiguous = [field for field in fields if columns.doubt_about(field)]
        doubts = [
            *map(columns.doubt_about, ambiguous),
            *(str(columns.missing_value(field)) for field in required if not columns.has(field)),
        ]
        others = [doubt for doubt in doubts if doubt and doubt != str(error)]
        if not others:
            raise
        listed = "".join(f"\n- {doubt}" for doubt in (str(error), *others))
        raise InputError(f"There are {len(others) + 1} things to settle:{listed}") from error
