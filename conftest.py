import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def map_cache(tmp_path_factory):
    """Convert the maps afresh, and leave the user's own cache alone."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GEORAIN_MAPS", str(tmp_path_factory.mktemp("maps")))
        yield
