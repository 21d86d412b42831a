"""The steps for Earth stations."""

from georain.studies.network import rain_columns as rain
from georain.studies.network.steps import Step
from georain.studies.stations import attenuation, budget, orbits, pairs, pointing, verdict

#: These lead from a position to the rain model and the atmosphere of the path.
PREPARING_STEPS: tuple[Step, ...] = (
    pointing.position,
    rain.rain_climate,
    rain.rain_height,
    pointing.look_angles,
    pointing.time_in_service,
    pointing.slant_path,
    attenuation.atmosphere,
    budget.clear_sky_budget,
    budget.fade_margin,
    rain.rain_model,
    attenuation.model_of_orbits,
)
STATION_STEPS: tuple[Step, ...] = (
    *PREPARING_STEPS,
    rain.rain_attenuation,
    rain.itu_reference,
    attenuation.total_attenuation,
    attenuation.depolarization,
    attenuation.rain_probability,
    orbits.over_the_passes,
    rain.availability,
    verdict.verdict,
    pairs.diversity_law,
)
