import pytest

from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.reader import read_file


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Return a function that reads a text or bytes as a file, with any of the options of `ReadOptions`."""
    path = tmp_path_factory.mktemp("reader") / "export"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_file(path, ReadOptions(**options))

    return read
