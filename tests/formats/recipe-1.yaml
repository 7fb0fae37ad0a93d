stations: 4
customers: 4
vehicles: 4
scenarios: 4
seed: 1
tariffs: {per_minute: 0.35}
