"""The columns of radios with adaptive modulation."""

from georain.core.columns.column import Column

MODE_COLUMNS: tuple[Column, ...] = ()
