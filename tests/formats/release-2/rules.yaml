tariff: origin
max_stations: 2
apart: [[A, B]]
