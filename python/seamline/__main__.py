"""The `seamline` command."""

import signal
import sys

from . import _core
from ._pictures import quieten_mesa


def main() -> int:
    """Run the command on the arguments of this process, and return its exit status."""
    quieten_mesa()
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.run_command(["seamline", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
