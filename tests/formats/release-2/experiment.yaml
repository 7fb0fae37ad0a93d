name: stored
instances:
  generate: {stations: 4, customers: 12, vehicles: 3, scenarios: 3}
zones: [2]
methods: [exact, bd, {method: milp, time_limit: 0.001}]
baselines: {flat_fee: [best]}
sweep: {ride_bonus: [0, 1]}
holdout: 0.3
time_limit: 30
figures: []
