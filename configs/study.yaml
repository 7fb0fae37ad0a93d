# The authors' 135 large cases, with their gap and time limit. First put their repository beside the configs folder:
#   git clone https://github.com/AlexDeng1/Instances_PricingZonification
name: study
instances:
  study:
    data: ../Instances_PricingZonification/Input_data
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
    seeds: [0, 1, 2, 3, 9]
zones: [3, 4, 5]
methods: [bd-paper, bd, exact]
gap: 0.005
time_limit: 1800
threads: 1
