# Five sensors on a 100-node schematic of the Altamaha basin in Georgia, with rain and two paper mills.
# All the Altamaha scenarios share one set of cached runs.
name: Altamaha
river: ../river_models/altamaha
rain: ../rain_patterns/altamaha
simulation:
  days: 40
  report_step_min: 15
  runs: 60                          # the thesis allows 1000
  validation_runs: 30
  seed: 1
spills:
  nodes: all
  weights: {n30: 10, n68: 10}       # the two paper mills
  per_node: 1
  start_h: [0, 240]
  mass_kg: [50, 5000]
  duration_min: 60
  decay_per_day: 0
sensors:
  count: 5
  threshold_mg_l: 0.0001
  min_reliability: 0.9
search:
  methods: [np-pfm, ga, exact]
