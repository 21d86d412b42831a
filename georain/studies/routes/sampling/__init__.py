"""The outage of the nodes of a graph whose hops fail together, by sampling the rare events."""
