"""Radios with adaptive modulation: their modes, and the fields that the judged mode fills."""
