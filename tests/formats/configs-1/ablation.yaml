# What each ingredient buys: each Benders whole, and then with one ingredient switched off.
name: ablation
instances:
  generate:
    - {stations: 5, customers: 24, vehicles: 8}        # small enough for the paper's Benders to close
    - {stations: 12, customers: 300, vehicles: 100}    # large enough for the ingredients of bd to matter
zones: [3]
gap: 0.005
time_limit: 60
methods:
  - {method: bd-paper, solver: scip}
  - {method: bd-paper, solver: scip, label: original tessellation, paper: {reformulated_tessellation: false}}
  - {method: bd-paper, solver: scip, label: no farthest inequalities, paper: {farthest_inequalities: false}}
  - {method: bd-paper, solver: scip, label: no generator inequalities, paper: {generator_inequalities: false}}
  - {method: bd-paper, solver: scip, label: no relaxation cuts, paper: {relaxation_cuts: false}}
  - {method: bd-paper, solver: scip, label: relaxation cut each time, paper: {cut_frequency: 1}}
  - {method: bd-paper, solver: scip, label: requested pairs only, paper: {requested_pairs_only: true}}
  - {method: bd-paper, solver: scip, label: no single tree, paper: {single_tree: false}}
  - {method: bd}
  - {method: bd, label: untuned weights, bd: {tuned_weights: false}}
  - {method: bd, label: no queue cuts at the start, bd: {queue_cuts: false}}
  - {method: bd, label: no shortlist, bd: {shortlist: null}}
  - {method: bd, label: no cap on a round, bd: {round_seconds: null}}
  - {method: bd, label: no zoning cuts, bd: {zoning_cuts: false}}
  - {method: bd, label: no selectors, bd: {selectors: false}}
