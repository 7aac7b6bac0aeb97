import shlex
from types import SimpleNamespace

import pytest

from coterie import cli


@pytest.fixture
def command(capfd, tmp_path, monkeypatch):
    """Run a command line in an empty folder; gives its code, out and err."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        code = cli.run(shlex.split(line))
        out, err = capfd.readouterr()
        assert "Traceback" not in err
        assert "unexpected" not in err
        return SimpleNamespace(code=code, out=out, err=err)

    return run
