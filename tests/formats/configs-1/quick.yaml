# Three methods on one small instance, in under a minute. `make run` runs this.
name: quick
instances:
  generate: {stations: 10, customers: 100, vehicles: 30}
zones: [3, 4]
methods: [milp, bd, exact]
time_limit: 10
