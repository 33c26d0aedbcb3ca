format: 1
experiment: sparse-channel
title: More frames for the close calls of Figure 7
set:
  sweep.block_size: 64
curves:
  - name: "gamp-mc, 2 iterations"
    receiver: gamp-mc
    set:
      sweep.ebn0_db: "9.25:0.25:10"
      receiver.turbo_iterations: 2
      receiver.gamp_tolerance: 0.003
      receiver.equaliser_tolerance: 0.03
  - name: "lasso, 1 iteration"
    receiver: lasso
    set: {sweep.ebn0_db: "13:0.25:14.5", receiver.turbo_iterations: 1}
quick: {max_frames: 6400, min_frame_errors: 150, stop_below_ber: 1e-3}
