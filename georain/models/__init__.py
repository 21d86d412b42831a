"""The physics, as stateless functions on arrays.

Arguments are keywords from one vocabulary, carry their unit in their name, and broadcast.
No rain gives exactly 0 dB, and a NaN in gives a NaN out. `registry` lists the models.
"""
