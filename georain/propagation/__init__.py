"""Combine paths, their climate and a model into attenuation and outage."""
