"""`python -m wjio_tools` is the `wjio` command."""

import sys

from wjio_tools.cli import main

sys.exit(main())
