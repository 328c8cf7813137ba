import tools


def tent(x):
    return tools.SLOPE * min(x, 1 - x)
