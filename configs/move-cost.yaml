# What are zones worth as staff get dearer? Cars drift to one side, and staff bring them back at night.
name: move-cost
instances:
  generate: {stations: 20, customers: 8400, vehicles: 100, days: 14, drift: 0.4, scenarios: 6, move_cost: 10, seeds: [0, 1]}
sweep:
  move_cost: [0, 5, 10, 20]
zones: [1, 3]
methods: [search]
baselines: {flat_fee: [best]}
holdout: 0.33
search: {patience: 500}
time_limit: 30
