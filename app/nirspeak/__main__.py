"""`python -m nirspeak`."""

import sys

from nirspeak.cli.main import main

sys.exit(main())
