format: 1
experiment: sparse-channel
title: BER with 448 training bits
set:
  sweep.ebn0_db: "6.75:0.25:10"
  sweep.block_size: 16
  link.pilots: 0
  link.training_bits: 448
curves:
  - {receiver: perfect-csi}
  - {receiver: lmmse, set: {sweep.ebn0_db: "9:1:14"}}
  - {receiver: lasso, set: {sweep.ebn0_db: "10:2:14"}}
  - {receiver: gamp}
  - {receiver: gamp-mc}
quick: {max_frames: 192, min_frame_errors: 16, stop_below_ber: 0.003}
full: {max_frames: 50000, min_frame_errors: 100, stop_below_ber: 1e-05}
cost: {quick_minutes: 0.7, full_hours: 0.5}
