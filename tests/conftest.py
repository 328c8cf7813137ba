from hypothesis import HealthCheck, settings

# Seeded and quick; no deadline, because a first call compiles.
settings.register_profile(
    "chaostsp",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("chaostsp")
