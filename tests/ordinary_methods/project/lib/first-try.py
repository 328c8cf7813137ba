import tools


def solve(instance, rule):
    return tools.walk(instance, rule)
