"""Two nets that are written plainly, for you to copy and change.

`chaostsp list chen_aihara > net.py` makes a copy. The built-in kernels are tested against them.
"""

NETS = ("chen_aihara", "hasegawa")
