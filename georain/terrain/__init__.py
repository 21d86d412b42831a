"""The ground, and what stands on it."""

from georain.terrain.elevation import Profile, Terrain

__all__ = ["Profile", "Terrain"]
