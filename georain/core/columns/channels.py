"""The columns of a channel plan."""

from georain.core.columns.column import Column

CHANNEL_COLUMNS: tuple[Column, ...] = ()
