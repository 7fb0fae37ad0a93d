# The authors' 135 large cases as nearly as they can be rebuilt, with their gap and time limit.
# First put their repository beside the configs folder:
#   git clone https://github.com/AlexDeng1/Instances_PricingZonification
name: study
instances:
  study:
    - data: &data ../Instances_PricingZonification/Input_data
      ride_records: &records ../Instances_PricingZonification/Results/system_performance/Individual profit&cost record(zonification_granularity)
      sizes:   # a car for every two customers, so that it hardly matters where the cars start
        - {customers: 400, vehicles: 200}
        - {customers: 600, vehicles: 300}
        - {customers: 800, vehicles: 400}
      seeds: &seeds [0, 1, 2, 3, 9]
    # Where their cars started is unknown, so the scarce cases are run with two placements.
    - data: *data
      ride_records: *records
      cars: study
      sizes: &scarce
        - {customers: 400, vehicles: 100}
        - {customers: 400, vehicles: 150}
        - {customers: 600, vehicles: 150}
        - {customers: 600, vehicles: 200}
        - {customers: 800, vehicles: 200}
        - {customers: 800, vehicles: 300}
      seeds: *seeds
    - {data: *data, ride_records: *records, cars: uniform, sizes: *scarce, seeds: *seeds}
zones: [3, 4, 5]
methods:
  - bd-paper
  - bd
  - {method: exact, gap: 0}   # the optimum itself, which shows whether a case is theirs
gap: 0.005
time_limit: 1800
threads: 1
