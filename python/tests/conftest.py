import subprocess
import sys
import textwrap

import pytest

import dml


@pytest.fixture
def runtime():
    return dml.Runtime()


@pytest.fixture
def start_python():
    """Starts a program in a Python of its own, for what would disturb this one or end it."""
    started = []

    def start(program):
        command = [sys.executable, "-u", "-c", textwrap.dedent(program)]
        started.append(subprocess.Popen(command, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()
