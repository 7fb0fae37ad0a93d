# What each ingredient of bd buys on dense demand, where half of the customers are requests and cars are scarce.
# study-ablation.yaml does the same on the authors' cases, for the paper's Benders too.
name: ablation
instances:
  generate:
    - {stations: 10, sizes: [{customers: 200, vehicles: 40}, {customers: 300, vehicles: 80}]}
    - {stations: 20, sizes: [{customers: 400, vehicles: 100}, {customers: 800, vehicles: 200}]}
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
