"""Each job's parameters and outputs. These modules import nothing heavy."""
