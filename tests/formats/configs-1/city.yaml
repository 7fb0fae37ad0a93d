# A recipe for `zonecli generate`. Every key is optional, and these are the defaults: the paper's section 6.3.
stations: 20
customers: 400        # in each scenario
vehicles: 100
scenarios: 1
seed: 0
fees: [-1, 0, 1, 2, 3]
tariffs:
  per_minute: 0.30
  cost_per_km: 0.20
  taxi_pickup: 3.89
  taxi_per_minute: 2.55
  transit_ticket: 3.22
waiting:              # minutes, drawn evenly
  transit: [4, 15]
  taxi: [4, 8]
values_of_time:       # of the logarithm of euro an hour
  carsharing: 2.86
  other_vehicle: 2.94
  walking_and_waiting: 4.25
  deviation: 0.4
