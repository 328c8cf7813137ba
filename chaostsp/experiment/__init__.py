"""Config, plan of trials, execution, store, statistics."""
