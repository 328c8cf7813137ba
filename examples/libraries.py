"""Optimisers from mealpy and scikit-opt as chaostsp methods, with any map as their random numbers.

Install both libraries, and run `chaostsp compare examples/libraries.yaml`. Neither takes a
generator, so each runs inside `drawing_from`. Both stop when `max_evaluations` is used up.
"""

import numpy as np
from mealpy import WOA, FloatVar
from sko.GA import GA_TSP

import chaostsp


def whales(instance, seed, source: chaostsp.Source = "uniform", population: int = 30):
    """Run mealpy's whale optimiser. A whale is a key for each city, and its tour sorts the keys."""
    problem = {
        "bounds": FloatVar(lb=[0.0] * instance.size, ub=[1.0] * instance.size),
        "obj_func": lambda keys: instance.length(np.argsort(keys, kind="stable")),
        "log_to": None,
    }
    generations = _generations(instance, population)
    with chaostsp.drawing_from(source, seed):
        best = WOA.OriginalWOA(epoch=generations, pop_size=population).solve(problem)
    return np.argsort(best.solution, kind="stable")


def genetic(instance, seed, source: chaostsp.Source = "uniform", population: int = 30):
    """Run scikit-opt's genetic algorithm for the travelling salesman problem."""
    generations = _generations(instance, population)
    with chaostsp.drawing_from(source, seed):
        search = GA_TSP(lambda tour: instance.length(tour), instance.size, population, generations)
        return search.run()[0]


def _generations(instance, population):
    """Return enough generations to use up the budget, or 100 if there is none."""
    if np.isinf(instance.evaluations_left):
        return 100
    return int(instance.evaluations_left // population) + 1
