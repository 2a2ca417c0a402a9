"""The s3q command."""

import os
import signal
import sys

from . import _core


def main() -> int:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python's own handler would wait for the end
    return _core.run_command([os.fsencode(argument) for argument in ["s3q", *sys.argv[1:]]])


if __name__ == "__main__":
    sys.exit(main())
