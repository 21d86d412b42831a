"""The records of rain gauges: from depths, totals, rates or tips to rain rates."""
