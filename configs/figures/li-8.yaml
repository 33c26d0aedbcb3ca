format: 1
experiment: ftn-mimo
title: "The roll-off, (4,4) at τ=0.9"
set:
  sweep.block_size: 64
curves:
  - name: Nyquist
    receiver: gmp
    set: {sweep.ebn0_db: "-2.5:0.5:4", link.scheme: stmim-4-4, link.tau: 1}
  - name: "β=0.8"
    receiver: gmp
    set: {sweep.ebn0_db: "-2.5:0.5:4", link.scheme: stmim-4-4, link.tau: 0.9}
  - name: "β=0.5"
    receiver: gmp
    set: {sweep.ebn0_db: "-2.5:0.5:4", link.scheme: stmim-4-4, link.tau: 0.9, link.roll_off: 0.5}
  - name: "β=0.2"
    receiver: gmp
    set: {sweep.ebn0_db: "-2.5:0.5:4", link.scheme: stmim-4-4, link.tau: 0.9, link.roll_off: 0.2}
quick: {max_frames: 192, min_frame_errors: 12, stop_below_ber: 0.005}
full: {max_frames: 50000, min_frame_errors: 100, stop_below_ber: 1e-05}
cost: {quick_minutes: 1, full_hours: 9}
