format: 1
experiment: iq-index-uncoded
title: "Index bits and symbol bits, uncoded"
set:
  sweep.ebn0_db: "0:1:6,8:2:24"
curves:
  - {name: all bits, receiver: ml}
  - {name: index bits, receiver: ml, bit_class: index}
  - {name: symbol bits, receiver: ml, bit_class: symbol}
quick: {max_frames: 16384, min_frame_errors: 16384}
full: {max_frames: 1000000, min_frame_errors: 1000000}
cost: {quick_minutes: 0.1, full_hours: 0.03}
