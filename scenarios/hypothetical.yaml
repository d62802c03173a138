# Three sensors on a made-up river of 12 nodes, at steady flow: small enough to enumerate.
name: Hypothetical river
river: ../river_models/hypothetical
simulation:
  days: 3
  report_step_min: 5
  runs: 60
  validation_runs: 30
  seed: 1
spills:
  nodes: all
  start_h: [0, 24]
  mass_kg: [10, 1000]
  duration_min: 60
sensors:
  count: 3
  threshold_mg_l: 0.01
  min_reliability: 0.8
search:
  methods: [np-pfm, ga, exact]
