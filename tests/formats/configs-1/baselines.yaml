# The paper's section 6.5: chosen zones against postcode areas and against no zones at all.
name: baselines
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
methods: [exact]
baselines:
  fix_zones: [area]
  flat_fee: [best, 1]   # a flat 1 euro is what reproduces the paper's no-partition profits
