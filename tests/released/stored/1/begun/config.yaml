format: 1
experiment: iq-index-uncoded
description: In-phase/quadrature index modulation without a code
link:
  scheme: iq-im
  subcarriers: 24                       # A frame has twice as many coded bits
  taps: 3                               # Equal Rayleigh taps, drawn anew for each frame
  subcarrier_interleaving: true         # Spreads each subblock over the band
  channel:
    file: null                          # Measured impulse responses, in place of the model
    unit_energy: mean                   # Each draw, or on average
    evaluation_share: 0.4               # The last part of the file
receivers:
  ml: {}
  twin:
    kind: ml
sweep:
  ebn0_db: [0.0, 6.0]                   # A list, or START:STEP:STOP
  receivers: [ml, twin]                 # The ones that `run` runs
  max_frames: 40                        # For each receiver and point
  min_frame_errors: 5000                # A receiver's point stops at this many
  stop_below_ber: 0.0                   # A receiver's curve ends at its first point below this
  block_size: 16                        # Frames drawn at once; changes the frames
  seed: 0
  target_ber: 0.01                      # Where the summary reads the curves
training:
  steps: 500
  batch_size: 4                         # Frames in a step
  learning_rate: 0.03                   # Adam's, decaying along a cosine
  gradient_clip: 1.0                    # The largest gradient norm
  ebn0_db: [0.0, 10.0]                  # Drawn from this range
  groups: [damping, variances, mixture, scales] # Knobs to train
  loss: extrinsic                       # Only `extrinsic` keeps the decoder out of the graph
  outer_iterations: null                # Cuts the turbo loop in training steps
  link: {}                              # Link settings for training only, such as a short block
  seed: 0
  validate_every: 100
  validation_frames: 128                # At each point
  validation_points: 3                  # Evenly spaced over ebn0_db
  keep: ber                             # The checkpoint has the lowest of this
  baseline: null                        # The receiver shown beside it in TensorBoard
  references: []                        # The receivers that `evaluate` adds
