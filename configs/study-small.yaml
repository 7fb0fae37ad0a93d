# The authors' 27 published small cases. It needs their repository: see study.yaml.
name: study-small
instances:
  study:
    data: ../Instances_PricingZonification/Input_data
    stations: 10
    sizes:
      - {customers: 100, vehicles: 25}
      - {customers: 100, vehicles: 40}
      - {customers: 100, vehicles: 50}
      - {customers: 200, vehicles: 50}
      - {customers: 200, vehicles: 75}
      - {customers: 200, vehicles: 100}
      - {customers: 300, vehicles: 75}
      - {customers: 300, vehicles: 100}
      - {customers: 300, vehicles: 150}
    seed: 3
zones: [3, 4, 5]
methods: [bd-paper-novi, bd-paper, bd, exact]
gap: 0.005
time_limit: 1800
threads: 1
