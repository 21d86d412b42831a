"""A source whose rows were chosen or joined."""

from collections.abc import Mapping
from dataclasses import dataclass, fields

from georain.core.arrays import Ints
from georain.io.layer import Source


@dataclass(frozen=True, kw_only=True)
class Arranged(Source):
    #: The feature ids that the rows had in the file.
    original_id: Ints
    #: What replaces `--column`, if the columns were renamed.
    chosen: Mapping[str, str] | None = None
    #: What replaces `--set`, if a unit was given for a column that each end now has.
    values: Mapping[str, str] | None = None

    @property
    def feature_id(self) -> Ints:
        return self.original_id


def take_rows(source: Source, rows: Ints) -> Arranged:
    """These rows of a source, each with the id and the source row that it had."""
    parts = {field.name: getattr(source, field.name) for field in fields(Source)}
    parts |= {"layer": source.layer.take(rows), "source_row": source.source_row[rows]}
    parts["faults"] = None if source.faults is None else source.faults[rows]
    return Arranged(**parts, original_id=source.feature_id[rows])
