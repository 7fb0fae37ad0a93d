# What each ingredient buys on the authors' cases: each Benders whole, and then with one thing changed.
# See study.yaml for the data, and ablation.yaml for the same on dense demand.
name: study-ablation
instances:
  study:
    - data: &data ../Instances_PricingZonification/Input_data
      stations: 10
      sizes: [{customers: 100, vehicles: 25}, {customers: 300, vehicles: 75}]
      seed: 3
    - data: *data
      sizes: [{customers: 400, vehicles: 100}, {customers: 800, vehicles: 200}]
      seed: 3
zones: [4]
gap: 0.005
time_limit: 20
threads: 1
methods:
  - bd
  - {method: bd, label: untuned weights, bd: {tuned_weights: false}}
  - {method: bd, label: no queue cuts at the start, bd: {queue_cuts: false}}
  - {method: bd, label: no mixed cuts, bd: {mixed_cuts: false}}
  - {method: bd, label: with zoning cuts, bd: {zoning_cuts: true}}
  - {method: bd, label: one master of bd, bd: {selectors: false}}
  - bd-paper
  - {method: bd-paper, label: no generator inequalities, paper: {generator_inequalities: false}}
  - {method: bd-paper, label: no relaxation cuts, paper: {relaxation_cuts: false}}
  - {method: bd-paper, label: one master of the paper, paper: {generators_first: false}}
