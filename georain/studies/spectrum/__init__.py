"""Choose the channel and the polarization of each sector and each point-to-point link."""
