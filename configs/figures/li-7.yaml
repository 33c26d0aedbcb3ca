format: 1
experiment: ftn-mimo
title: "The cost of packing, (2,2)"
set:
  sweep.block_size: 128
curves:
  - name: "τ=1"
    receiver: gmp
    set: {sweep.ebn0_db: "-3:0.5:4", link.scheme: stmim-2-2, link.tau: 1}
  - name: "τ=0.875"
    receiver: gmp
    set: {sweep.ebn0_db: "-3:0.5:4", link.scheme: stmim-2-2, link.tau: 0.875}
  - name: "τ=0.8"
    receiver: gmp
    set: {sweep.ebn0_db: "-2.5:0.5:4", link.scheme: stmim-2-2, link.tau: 0.8}
  - name: "τ=0.75"
    receiver: gmp
    set: {sweep.ebn0_db: "-2.5:0.5:4", link.scheme: stmim-2-2, link.tau: 0.75}
quick: {max_frames: 1536, min_frame_errors: 40, stop_below_ber: 0.001}
full: {max_frames: 50000, min_frame_errors: 100, stop_below_ber: 1e-05}
cost: {quick_minutes: 8, full_hours: 7}
