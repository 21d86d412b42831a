"""The user's own data: masts, sectors and links, and the edits that keep them consistent."""
