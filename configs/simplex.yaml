description: "Chaos on a simplex, Tables 2 and 3: classical and hybrid annealing on five cities"
instance: simplex5
algorithm: simplex_annealing
params: {scale: 1}
trials: 2000 # ±1 point on rates up to 5%
seed: 1
arms:
  classical as printed: {params: {schedule: classical, log_floor: 0}}
  classical amended: {params: {schedule: classical, log_floor: 1.0e-7}}
  hybrid as printed: {params: {schedule: hybrid, log_floor: 0, restart: false}}
  hybrid amended:
    params: {schedule: hybrid, log_floor: 1.0e-7, restart: true}
    trials: 7000 # ±1 point on rates up to 23%
