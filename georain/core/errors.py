"""Errors and warnings. An exception stops a whole run; a rejection leaves out one row."""

import numpy as np

from georain.core.arrays import Bools, Ints, Texts


class GeorainError(Exception):
    """An error whose message names the cause and the remedy."""


class InputError(GeorainError, ValueError):
    """An input file, a column or an option cannot be used."""


class UnusedFlagError(InputError):
    """A `--column` or a `--set` has no effect. `fields` names the field of each."""

    fields: tuple[str, ...] = ()


class OutputError(GeorainError):
    """A result could not be written. Any file at its path is unchanged."""


class GeorainWarning(UserWarning):
    """Rows were rejected, or the input may have been misread."""


class Rejections:
    """The first reason for which each row of a table cannot be computed.

    >>> rejections = Rejections(3)
    >>> rejections.add(np.array([True, False, False]), "no geometry")
    >>> rejections.add(np.array([True, True, False]), "no frequency")
    >>> rejections.reasons.tolist(), rejections.accepted.tolist()
    (['no geometry', 'no frequency', ''], [False, False, True])
    """

    def __init__(self, count: int) -> None:
        self.reasons: Texts = np.full(count, "", dtype=object)
        self.accepted: Bools = np.ones(count, dtype=bool)

    def add(self, where: Bools, reason: str) -> None:
        self.reasons[where & self.accepted] = reason
        self.accepted = self.accepted & ~where

    def absorb(self, reasons: Texts, where: Bools | bool = True) -> None:
        """Take over each row's own reason, where it has one."""
        rejected = (reasons != "") & where & self.accepted
        self.reasons[rejected] = reasons[rejected]
        self.accepted = self.accepted & ~rejected

    def absorb_rows(self, rows: Ints, part: "Rejections") -> None:
        """Take over the reasons of `part`, which is about only these rows."""
        reasons = np.full(len(self.reasons), "", dtype=object)
        reasons[rows] = part.reasons
        self.absorb(reasons)
