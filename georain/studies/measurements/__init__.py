"""Studies of measured series and curves."""
