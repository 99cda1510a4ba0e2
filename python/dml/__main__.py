"""The `dml` command."""

import os
import signal
import sys

from . import _native


def main() -> int:
    # The command sets its own handlers where it can give an answer first, and elsewhere must end at once.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    is_module = __name__ == "__main__"
    launcher = [sys.executable, "-m", "dml"] if is_module else [os.path.abspath(sys.argv[0])]
    return _native.command(sys.argv, launcher)


if __name__ == "__main__":
    sys.exit(main())
