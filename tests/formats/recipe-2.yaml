name: stored-days
stations: 4
customers: 14
vehicles: 4
scenarios: 2
days: 2
drift: 0.4
fees: [0, 1, 2]
seed: 1
