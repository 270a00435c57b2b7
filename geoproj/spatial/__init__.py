"""Adjacency from boundaries, and smoothing over it."""
