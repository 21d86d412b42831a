"""The plugin's exceptions."""


class Refusal(Exception):
    """An error to show to the user. Its plain-text message gives the cause and the remedy."""


class Canceled(Exception):
    """The user cancelled the work."""
