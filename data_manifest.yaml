# The book's cohorts. Their files are simulated on first use and kept in your cache folder.
version: 1
datasets:
  simulated_transitions:
    study: transitions
    simulate: {size: demo, seed: 0}
  simulated_premovement:
    study: premovement
    simulate: {size: demo, seed: 0}
  simulated_imagery:
    study: imagery
    simulate: {size: demo, seed: 0}
  simulated_attention:
    study: attention
    simulate: {size: demo, seed: 0}
  simulated_gait_cycle:
    study: gait_cycle
    simulate: {size: demo, seed: 0}
  simulated_conditions:
    study: conditions
    simulate: {size: demo, seed: 0}

# Your own recordings go in a manifest beside them, like this one:
#
# version: 1
# datasets:
#   walking:
#     study: transitions
#     events: {start: S1, stop: S2}   # or leave this out and give each trial `motion:` files
#     settings: {notch_hz: 50}
#     subjects:
#       "01":
#         group: healthy
#         trials:
#           - eeg: 01/trial1.vhdr
#           - eeg: 01/trial2.vhdr
#           - eeg: 01/trial3.vhdr
