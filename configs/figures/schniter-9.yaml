format: 1
experiment: sparse-channel
title: Tap NMSE when the turbo loop ends
y: [channel_error]
set:
  sweep.ebn0_db: "7:2:13"
  sweep.block_size: 8
curves:
  - {receiver: bit-support-genie}
  - {receiver: lmmse}
  - {receiver: lasso}
  - {receiver: gamp}
  - {receiver: gamp-mc}
quick: {max_frames: 16, min_frame_errors: 16}
full: {max_frames: 2000, min_frame_errors: 2000}
cost: {quick_minutes: 0.2, full_hours: 0.2}
