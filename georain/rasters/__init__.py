"""Sample any raster at given positions."""
