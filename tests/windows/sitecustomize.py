"""Wine 8 ends a program that calls CopyFile2. Without it, shutil copies files itself."""

import _winapi

del _winapi.CopyFile2
