"""`python -m kmeans_xl` is the `kmeans-xl` command."""

import sys

from kmeans_xl.cli import main

if __name__ == "__main__":
    sys.exit(main())
