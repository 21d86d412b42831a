"""Bring a table to one row for each path, before its columns are given a meaning."""

from georain.inputs.layouts.pairing import pair_ends
from georain.inputs.layouts.row_filter import filter_rows, warn_of_other_media
from georain.io.layer import Source
from georain.options import Options

__all__ = ["arrange"]


def arrange(source: Source, options: Options, *, whole: bool = True) -> Source:
    """Keep the rows that `--where` asks for, and join the rows of a link's two ends.

    `whole` is false for a partition of a larger table, which may be left with no rows.
    Joining renames columns, so the result is then an `Arranged` whose `chosen` replaces `--column`.
    """
    source = filter_rows(source, options.where, whole=whole)
    warn_of_other_media(source)
    return pair_ends(source, options, whole=whole)
