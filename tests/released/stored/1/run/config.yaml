format: 1
experiment: ldpc
description: An LDPC code, random or from a file, over AWGN or Rayleigh fading
link:
  modulation: bpsk
  channel: awgn
  code:
    file: hamming.txt                   # A parity-check matrix, in place of a random code
    variable_degrees: {3: 1.0}          # Degree: share of the bits
    check_degrees: null                 # Degree: share of the checks; null makes them as equal as possible
    seed: 0
    n: 2048                             # Length of the random code
    rate: 0.5                           # Rate of the random code
receivers:
  spa:
    iterations: 20
    schedule: flooding
    early_stop: true
    scale: 1.0                          # Factor on the checks' messages
    damping: 1.0                        # The share of a check's new message
    weights: iteration                  # Knobs for each iteration, or each edge too
  min-sum:
    iterations: 20
    schedule: flooding
    early_stop: true
    scale: 0.75                         # Factor on the checks' messages
    damping: 1.0                        # The share of a check's new message
    weights: null                       # iteration adds a knob for damping, and edge one for each edge too
  min-sum-scaled:
    kind: min-sum
    iterations: 20
    schedule: flooding
    early_stop: true
    scale: 0.8                          # Factor on the checks' messages
    damping: 1.0                        # The share of a check's new message
    weights: null                       # iteration adds a knob for damping, and edge one for each edge too
  unfolded:
    kind: min-sum
    iterations: 3
    schedule: flooding
    early_stop: true
    scale: 0.75                         # Factor on the checks' messages
    damping: 1.0                        # The share of a check's new message
    weights: iteration                  # iteration adds a knob for damping, and edge one for each edge too
sweep:
  ebn0_db: [0.0]                        # A list, or START:STEP:STOP
  receivers: [unfolded]                 # The ones that `run` runs
  max_frames: 20                        # For each receiver and point
  min_frame_errors: 100                 # A receiver's point stops at this many
  stop_below_ber: 0.0                   # A receiver's curve ends at its first point below this
  block_size: 8                         # Frames drawn at once; changes the frames
  seed: 0
  target_ber: 0.001                     # Where the summary reads the curves
training:
  steps: 2
  batch_size: 32                        # Frames in a step
  learning_rate: 0.02                   # Adam's, decaying along a cosine
  gradient_clip: 1.0                    # The largest gradient norm
  ebn0_db: [1.5, 2.0]                   # Drawn from this range
  groups: [damping, variances, mixture, scales] # Knobs to train
  loss: end-to-end                      # On the equaliser's LLRs; the others pass the decoder
  outer_iterations: null                # Cuts the turbo loop in training steps
  link: {}                              # Link settings for training only, such as a short block
  seed: 0
  validate_every: 50
  validation_frames: 8                  # At each point
  validation_points: 3                  # Evenly spaced over ebn0_db
  keep: ber                             # The checkpoint has the lowest of this
  baseline: spa                         # The receiver shown beside it in TensorBoard
  references: [spa, min-sum, min-sum-scaled] # The receivers that `evaluate` adds
