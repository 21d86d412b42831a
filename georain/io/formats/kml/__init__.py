"""Read KML and KMZ."""
