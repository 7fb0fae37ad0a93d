name: every method
instances:
  files: [instance-1.json]
zones: [2]
methods:
  - auto
  - search
  - milp
  - milp-paper
  - bd
  - bd-paper
  - {method: bd-paper-novi, paper: {single_tree: false}}
  - {method: exact, ties: first, ride_bonus: 1, holdout: 0.5}
time_limit: 30
figures: []
