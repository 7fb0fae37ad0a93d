# The paper's story at the paper's size, in under a minute: the extensive form is stuck, and Benders is not.
# `make run` runs this.
name: quick
instances:
  generate:
    stations: 20
    customers: 400
    vehicles: 100
    seed: 0   # the default. bd-paper's time varies tenfold with the seed: its cuts are weak where cars are scarce
    # With these, one customer in six is a request, as in the authors' own instances.
    tariffs: {taxi_per_minute: 0}
    waiting: {transit: [4, 12]}
zones: [3, 4]
methods: [milp, bd-paper, bd, exact]
time_limit: 5
