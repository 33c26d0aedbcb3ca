format: 1
experiment: doubly-selective
title: "AMP against LMMSE estimation, Doppler 0.077"
paper_axis: true
set:
  sweep.ebn0_db: "5.5:0.5:10"
  sweep.block_size: 8
  link.doppler: 0.077
curves:
  - {receiver: perfect-csi, set: {sweep.ebn0_db: "4.5:0.5:10"}}
  - {receiver: lmmse-amp}
  - {receiver: amp-amp}
quick: {max_frames: 48, min_frame_errors: 24, stop_below_ber: 0.001}
full: {max_frames: 20000, min_frame_errors: 200, stop_below_ber: 1e-05}
cost: {quick_minutes: 0.3, full_hours: 0.9}
