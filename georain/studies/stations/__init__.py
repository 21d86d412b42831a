"""The steps that only Earth stations have, and the pairs of stations."""
