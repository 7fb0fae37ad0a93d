# The paper's 27 large problems (its table 3), with its gap and time limit, and our methods beside its own.
# A run of milp-paper or bd-paper takes a few GB.
name: paper-large
instances:
  generate:
    stations: 20
    sizes:
      - {customers: 400, vehicles: 100}
      - {customers: 400, vehicles: 150}
      - {customers: 400, vehicles: 200}
      - {customers: 600, vehicles: 150}
      - {customers: 600, vehicles: 200}
      - {customers: 600, vehicles: 300}
      - {customers: 800, vehicles: 200}
      - {customers: 800, vehicles: 300}
      - {customers: 800, vehicles: 400}
zones: [3, 4, 5]
methods: [milp-paper, bd-paper, milp, bd, exact]
solvers: [highs]      # the paper ran gurobi; scip also runs its Benders in a single tree
gap: 0.005
time_limit: 1800
