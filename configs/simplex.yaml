description: "Chaos on a simplex, Tables 2 and 3: classical and hybrid annealing on five cities"
instance: simplex5
algorithm: simplex_annealing
params: {scale: 1}
trials: 7000 # a rate of 21% is then known to ±1 point
seed: 1
arms:
  classical as printed: {params: {schedule: classical, log_floor: 0}}
  classical amended: {params: {schedule: classical, log_floor: 1.0e-7}}
  hybrid as printed: {params: {schedule: hybrid, log_floor: 0, restart: false}}
  hybrid amended: {params: {schedule: hybrid, log_floor: 1.0e-7, restart: true}}
