"""Geometry on the WGS 84 ellipsoid: paths, the sites that they share, and convergent pairs."""
