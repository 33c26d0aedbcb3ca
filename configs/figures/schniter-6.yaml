format: 1
experiment: sparse-channel
title: BER against training bits at 10 dB
x: link.training_bits
values: [32, 96, 224, 448, 700, 1024]
set:
  sweep.ebn0_db: 10
  sweep.block_size: 16
  link.pilots: 0
curves:
  - {receiver: perfect-csi}
  - {receiver: lmmse}
  - {receiver: lasso}
  - {receiver: gamp}
  - {receiver: gamp-mc}
  - {name: gamp-mc after 1, receiver: gamp-mc, iteration: 1}
quick: {max_frames: 48, min_frame_errors: 8}
full: {max_frames: 20000, min_frame_errors: 100}
cost: {quick_minutes: 0.4, full_hours: 0.2}
