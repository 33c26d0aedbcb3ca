format: 1
experiment: sparse-channel
title: BER against pilots at 11 dB
x: link.pilots
values: [64, 128, 176, 224, 288, 352, 416]
set:
  sweep.ebn0_db: 11
  sweep.block_size: 16
curves:
  - {receiver: perfect-csi}
  - {receiver: lmmse}
  - {receiver: lasso}
  - {receiver: gamp}
  - {receiver: gamp-mc}
  - {name: lmmse after 1, receiver: lmmse, iteration: 1}
  - {name: lasso after 1, receiver: lasso, iteration: 1}
  - {name: gamp-mc after 1, receiver: gamp-mc, iteration: 1}
quick: {max_frames: 48, min_frame_errors: 8}
full: {max_frames: 20000, min_frame_errors: 100}
cost: {quick_minutes: 0.7, full_hours: 1}
