format: 1
experiment: sparse-channel
title: BER with 224 pilots
set:
  sweep.ebn0_db: "8:0.25:13"
  sweep.block_size: 16
curves:
  - {receiver: perfect-csi}
  - {receiver: lmmse, set: {sweep.ebn0_db: "10:0.5:14"}}
  - {receiver: lasso, set: {sweep.ebn0_db: "10:0.5:14"}}
  - {receiver: gamp}
  - {receiver: gamp-mc}
  - name: "gamp-mc, 2 iterations"
    receiver: gamp-mc
    set: {receiver.turbo_iterations: 2, receiver.gamp_tolerance: 0.003, receiver.equaliser_tolerance: 0.03}
  - name: "lasso, 1 iteration"
    receiver: lasso
    set: {sweep.ebn0_db: "11:0.5:16", receiver.turbo_iterations: 1}
quick: {max_frames: 192, min_frame_errors: 16, stop_below_ber: 0.003}
full: {max_frames: 50000, min_frame_errors: 100, stop_below_ber: 1e-05}
cost: {quick_minutes: 1, full_hours: 5}
