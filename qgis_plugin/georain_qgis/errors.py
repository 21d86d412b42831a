"""How the plugin refuses."""


class Refusal(Exception):
    """Its message is plain text for the planner, and names the cause and the remedy."""


class Canceled(Exception):
    """The planner stopped the work."""
