"""The `harness` command."""

import os
import signal
import sys

from . import _native


def main() -> None:
    # The program handles Ctrl-C itself.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    # Commands and Slurm's jobs can then find this interpreter, even if its folder is not on the PATH.
    os.environ["HARNESS_PYTHON"] = sys.executable
    sys.exit(_native.main(["harness", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
