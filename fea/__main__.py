import sys

from fea.cli import main

if __name__ == "__main__":
    sys.exit(main())
