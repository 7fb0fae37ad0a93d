name: stored
instances:
  files: [instance-1.json]
zones: [2]
methods: [exact, {method: bd, label: plain bd, bd: {zoning_cuts: false}}]
baselines: {fix_zones: [area], flat_fee: [best]}
time_limit: 30
figures: []
