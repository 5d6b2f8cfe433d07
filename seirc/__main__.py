import sys

from seirc.cli.main import main

sys.exit(main())
