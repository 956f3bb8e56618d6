import sys

from pyroute_workflow.cli import main

sys.exit(main())
