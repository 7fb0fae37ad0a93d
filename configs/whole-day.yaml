# What pricing the whole day adds, on weeks that the plans have not seen: where trips balance, and where they drift.
# The `holdout` table sets each plan beside the best flat fee. With 1 zone, the periods' row is fees by period alone.
name: whole-day
instances:
  generate:
    stations: 30
    days: 7
    customers: 11200      # a week
    vehicles: 100
    scenarios: 20
    fees: [-1, 0, 1, 2, 3, 4, 5]   # wide enough that the best flat fee is not at its end
    seeds: [0, 1, 2]
sweep:
  drift: [0, 0.2]
zones: [1, 4]
methods:
  - {method: one-trip, label: the paper's one-trip plan}   # fitted as if a car served one trip, scored with cars reused
  - {method: search, label: whole day}
  - {method: search, label: "whole day, 4 periods", periods: ["06:00", "10:00", "15:00", "19:00"]}
baselines:
  flat_fee: [best]
holdout: 0.5
search: {patience: 300}
