"""Where the packaged app starts."""

import os
import sys

from nirspeak.cli.main import main

if __name__ == "__main__":
    with open(os.devnull, "w") as nowhere:  # noqa: PTH123 - it is no path
        sys.stdout, sys.stderr = sys.stdout or nowhere, sys.stderr or nowhere  # Windows gives a double-click none
        sys.exit(main())
