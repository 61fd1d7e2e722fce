from hypothesis import HealthCheck, settings

pytest_plugins = ["tests.support.servers", "tests.support.wikidata"]

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile("thorough", settings.get_profile("seeded"), derandomize=False, max_examples=3000)
settings.load_profile("seeded")


def pytest_make_parametrize_id(val, argname):
    """Packed bytes hold the time of packing, and xdist's workers must agree on the names of the tests."""
    return argname if isinstance(val, bytes) else None
