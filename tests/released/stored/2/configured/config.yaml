format: 1
experiment: uncoded
description: Gray PSK and QAM without a code, over AWGN or Rayleigh fading
link:
  modulation: bpsk
  channel: awgn
  bits: 1200                            # Bits in a frame
receivers:
  ml: {}
sweep:
  ebn0_db: [2.0]                        # A list, or START:STEP:STOP
  receivers: [ml]                       # The ones that `run` runs
  max_frames: 8                         # For each receiver and point
  min_frame_errors: 500                 # A receiver's point stops at this many
  stop_below_ber: 0.0                   # A receiver's curve ends at its first point below this
  block_size: 8                         # Frames drawn at once; changes the frames
  seed: 0
  target_ber: 0.001                     # Where the summary reads the curves
  target_fer: null                      # In place of target_ber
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
