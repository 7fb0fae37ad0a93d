# The authors' own published instances. First put a copy of their repository beside the configs folder:
#   git clone https://github.com/AlexDeng1/Instances_PricingZonification
name: study
instances:
  study:
    files: [../Instances_PricingZonification/Instances/*/K*seed3.csv]
    data: ../Instances_PricingZonification/Input_data
zones: [3, 4, 5]
methods: [milp, bd, exact]
baselines:
  flat_fee: [best]
gap: 0.005
time_limit: 1800
