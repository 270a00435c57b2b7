"""Counts of those who use a service, as a town's own sheets have them.

``labels`` reads one label, ``sheets`` finds every figure with its labels, and ``totals`` sets
totals aside. ``for_plans`` and ``for_demand`` make of them what each job needs.
"""
