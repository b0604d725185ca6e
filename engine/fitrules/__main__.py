import sys

from fitrules.cli.main import main

sys.exit(main())
