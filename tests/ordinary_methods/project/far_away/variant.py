import tools


def solve(instance):
    return tools.walk(instance, tools.Rule.FARTHEST)
