"""Bring a table to one row for each path, before its columns are given a meaning."""

from georain.inputs.layouts.row_filter import filter_rows, warn_of_other_media
from georain.io.layer import Source
from georain.options import Options

__all__ = ["arrange"]


def arrange(source: Source, options: Options, *, whole: bool = True) -> Source:
    """Keep the rows that `--where` asks for.

    `whole` is false for a partition of a larger table, which may be left with no rows.
    """
    source = filter_rows(source, options.where, whole=whole)
    warn_of_other_media(source)
    return source
