"""These tests run whole programs as a user would, from the build that S3Q_BUILD names."""

import os
import subprocess
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def build():
    return Path(os.environ["S3Q_BUILD"]).resolve()


@pytest.fixture(scope="session")
def run():
    def run_program(*command, **options):
        done = subprocess.run(command, capture_output=True, text=True, timeout=1200, **options)
        assert done.returncode == 0, done.stdout + done.stderr
        return done

    return run_program
