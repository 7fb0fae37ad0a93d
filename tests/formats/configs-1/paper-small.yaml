# The paper's 27 small problems (its table 2), with its gap and time limit, and our methods beside its own.
name: paper-small
instances:
  generate:
    stations: 10
    sizes:
      - {customers: 100, vehicles: 20}
      - {customers: 100, vehicles: 30}
      - {customers: 100, vehicles: 40}
      - {customers: 200, vehicles: 40}
      - {customers: 200, vehicles: 50}
      - {customers: 200, vehicles: 60}
      - {customers: 300, vehicles: 60}
      - {customers: 300, vehicles: 80}
      - {customers: 300, vehicles: 100}
zones: [3, 4, 5]
methods: [milp-paper, bd-paper-novi, bd-paper, milp, bd, exact]
solvers: [highs]      # the paper ran gurobi; scip also runs its Benders in a single tree
gap: 0.005
time_limit: 1800
