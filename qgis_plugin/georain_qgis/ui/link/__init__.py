"""What the panel shows of the selected link."""
