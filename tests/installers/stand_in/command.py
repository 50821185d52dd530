"""The stand-in's command line. Its add-in is a file that names its Python.

The commands in STAND_IN_FAILS fail, and say STAND_IN_SAYS.
"""

import os
import sys
from pathlib import Path

command = " ".join(sys.argv[1:3])
add_in = Path(sys.argv[3], "kmeans_xl.xlam") if "--dir" in command else Path(os.environ["STAND_IN_ADD_IN"])
if command in os.environ.get("STAND_IN_FAILS", "").split(","):
    sys.exit(os.environ.get("STAND_IN_SAYS", f"{command} failed"))
if sys.argv[1] == "install":
    add_in.write_text(sys.executable, "utf-8")
if sys.argv[1] == "uninstall":
    add_in.unlink()
print(f"ran {command}")
