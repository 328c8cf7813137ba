"""Chaos-driven search for the travelling salesman problem."""

__version__ = "0.1.0"
