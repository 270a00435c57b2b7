"""The files of the population-economy model: its inputs, scenarios and results."""
