"""`python -m pads_lab`, the same as `pads-lab`."""

import sys

from pads_lab.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
