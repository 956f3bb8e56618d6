import itertools

import pyroute_ns3
import pytest
from pyroute_workflow.cli import main


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command line in an empty folder; gives its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def call(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return call


@pytest.fixture
def simulated(tmp_path):
    """Simulate into a new folder; gives the summary, with that folder under "folder"."""
    numbers = itertools.count()

    def call(plan, **settings):
        folder = tmp_path / f"run{next(numbers)}"
        return pyroute_ns3.simulate(plan, folder, **settings) | {"folder": folder}

    return call
