# The paper's table 4, without its postcodes, which the authors have not published. See study.yaml for the data.
name: study-table-4
instances:
  study:
    data: ../Instances_PricingZonification/Input_data
    sizes: [{customers: 400, vehicles: 200}, {customers: 600, vehicles: 300}, {customers: 800, vehicles: 400}]
    seed: 0
zones: [3]
methods: [exact]
baselines:
  flat_fee: [best, 1]   # a flat 1 euro is what gives the paper's profits with no partition
threads: 1
