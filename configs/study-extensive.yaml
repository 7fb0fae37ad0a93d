# The extensive forms, with time enough to mean something, on three of the authors' published cases. See study.yaml.
name: study-extensive
instances:
  study:
    - data: &data ../Instances_PricingZonification/Input_data
      stations: 10
      sizes: [{customers: 100, vehicles: 25}, {customers: 200, vehicles: 50}]
      seed: 3
    - data: *data
      sizes: [{customers: 400, vehicles: 100}]
      seed: 3
zones: [3]
methods: [milp-paper, milp, bd-paper, bd, exact]
gap: 0.005
time_limit: 300
threads: 1
