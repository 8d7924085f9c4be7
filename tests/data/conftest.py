import pytest

import clio_mc as cm


@pytest.fixture
def read(tmp_path):
    """`read_series` on a file with this text or these bytes."""

    def call(content, *columns, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return cm.read_series(path, *columns, **options)

    return call
