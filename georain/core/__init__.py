"""What every layer shares: errors, flags, field names and array types."""
