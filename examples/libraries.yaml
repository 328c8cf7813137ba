description: "mealpy's whale optimiser and scikit-opt's GA, each driven by the logistic map"
instances: [gr21, fri26, bays29, oliver30, dantzig42, swiss42, att48, gr48]
max_evaluations: 1500
renumber: true
trials: 4
margin: 2
params: {source: logistic}
controls: auto
arms:
  whales: {algorithm: "libraries.py:whales"}
  genetic: {algorithm: "libraries.py:genetic"}
