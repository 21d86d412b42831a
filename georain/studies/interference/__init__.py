"""Which transmitters each receiver hears, and what that costs it in clear sky and in rain."""
