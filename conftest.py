def pytest_make_parametrize_id(val, argname):
    """Parallel workers must agree on each test's name, but gzip data holds the time of day."""
    return argname if isinstance(val, bytes) else None
