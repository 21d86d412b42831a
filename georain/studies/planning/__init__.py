"""Planning studies: coverage, connections and maps."""
