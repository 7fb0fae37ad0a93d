# What a plan earns on demand that it has not seen, when fitted to one draw and to a hundred.
name: holdout
instances:
  generate:
    stations: 20
    scenarios: 200
    sizes: [{customers: 400, vehicles: 400}, {customers: 800, vehicles: 800}]   # ample cars
    seeds: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]
zones: [3, 5]
methods:
  - {method: exact, label: fitted to 1, holdout: 0.995}
  - {method: exact, label: fitted to 100, holdout: 0.5}
