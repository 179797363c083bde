"""`python -m pyplm`."""

import sys

from pyplm.cli import main

if __name__ == "__main__":
    sys.exit(main())
