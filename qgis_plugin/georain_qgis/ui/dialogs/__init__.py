"""The forms and the pages that the panel opens."""
