"""What an Earth station needs besides the rain attenuation of `earth_space`.

In the equations, θ is the elevation angle, f the frequency in GHz, and p the percentage of an
average year. Q is the upper tail of the normal distribution.
"""

__all__ = ["atmosphere", "budget", "diversity", "orbits"]
