"""Readers that turn users' files into instances."""
