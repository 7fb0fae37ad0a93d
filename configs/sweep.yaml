# What the fare by the minute does to profit, with and without a reward for each ride.
name: sweep
instances:
  generate: {stations: 10, customers: 200, vehicles: 50, seeds: [0, 1, 2]}
zones: [3]
methods: [exact]
sweep:
  tariffs.per_minute: [0.2, 0.4, 0.6]
  ride_bonus: [0, 1]
