import pytest

from analysis.files.logs.reader import LogFile
from analysis.signals.columns import Columns


@pytest.fixture
def field(shared):
    """Small logs that are laid out as other people's were."""
    return shared / "cases" / "field" / "logs"


@pytest.fixture
def logs_of(tmp_path):
    """Every record of a file, or of this content."""

    def read(content, **options):
        path = content
        if isinstance(content, str | bytes):
            path = tmp_path / "log"
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        file = LogFile(path, Columns(**options))
        return [file.log(part) for part in file.parts]

    return read


@pytest.fixture
def log_of(logs_of):
    def read(content, **options):
        (log,) = logs_of(content, **options)
        return log

    return read
