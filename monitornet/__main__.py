"""`python -m monitornet`."""

import sys

from monitornet.cli import main

if __name__ == "__main__":
    sys.exit(main())
