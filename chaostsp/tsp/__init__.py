"""Instances, readers, metrics and tour moves."""
