"""What georain decided about an input, kept to be shown to the user."""

from dataclasses import dataclass, field


@dataclass
class Notes:
    #: Where each field came from.
    mapping: dict[str, str] = field(default_factory=dict)
    #: Choices that were made for the user.
    remarks: list[str] = field(default_factory=list)
    #: Signs that the input is being misread.
    warnings: list[str] = field(default_factory=list)
