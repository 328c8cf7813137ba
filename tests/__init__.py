"""This file keeps a library that installs a package called `tests` from hiding this one."""
