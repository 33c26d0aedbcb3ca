format: 1
experiment: ldpc
description: An LDPC code, random or from a file, over AWGN or Rayleigh fading
link:
  modulation: bpsk
  channel: awgn
  code:
    variable_degrees: {3: 1.0}          # Degree: share of the bits
    check_degrees: null                 # Degree: share of the checks; null makes them as equal as possible
    seed: 0
    file: CCSDS_64_128.alist            # An .alist or .qc matrix, in place of a random code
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
    kind: spa
    iterations: 20
    schedule: flooding
    early_stop: true
    scale: 1.0                          # Factor on the checks' messages
    damping: 1.0                        # The share of a check's new message
    weights: edge                       # Knobs for each iteration, or each edge too
sweep:
  ebn0_db: [3.5, 4.0, 4.5, 5.0]         # A list, or START:STEP:STOP
  receivers: [spa, unfolded]            # The ones that `run` runs
  max_frames: 600000                    # For each receiver and point
  min_frame_errors: 500                 # A receiver's point stops at this many
  block_size: 2048                      # Frames drawn at once; changes the frames
  seed: 0
  target_ber: 0.0001                    # Where the summary reads the curves
training:
  steps: 400
  batch_size: 256                       # Frames in a step
  learning_rate: 0.02                   # Adam's, decaying along a cosine
  gradient_clip: 1.0                    # The largest gradient norm
  ebn0_db: [3.0, 4.5]                   # Drawn from this range
  groups: [damping, variances, mixture, scales] # Knobs to train
  loss: end-to-end                      # On the equaliser's LLRs; the others pass the decoder
  outer_iterations: null                # Cuts the turbo loop in training steps
  link: {}                              # Link settings for training only, such as a short block
  seed: 0
  validate_every: 100
  validation_frames: 4096               # At each point
  validation_points: 3                  # Evenly spaced over ebn0_db
  keep: ber                             # The checkpoint has the lowest of this
  baseline: spa                         # The receiver shown beside it in TensorBoard
  references: [spa]                     # The receivers that `evaluate` adds
