import io

import pytest

import labkit as lk


@pytest.fixture(scope="session")
def read():
    """Read text or bytes as if they were a file."""

    def read_content(content, **options):
        data = content.encode() if isinstance(content, str) else content
        return lk.read(io.BytesIO(data), **options)

    return read_content


@pytest.fixture(scope="session")
def runs(read):
    """The values of each replication in some text or bytes."""
    return lambda content, **options: [run.values.tolist() for run in read(content, **options).runs]
