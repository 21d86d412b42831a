"""The availability of sites, which are served while some chain of links joins them to a core."""
