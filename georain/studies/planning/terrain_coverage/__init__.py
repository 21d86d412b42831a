"""Coverage over an elevation model, as polygons and as a raster."""
