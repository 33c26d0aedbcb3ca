format: 1
experiment: ftn-mimo
title: Soft iterations of GMP-GMM
set:
  sweep.block_size: 64
curves:
  - name: "1 soft"
    receiver: gmp-gmm
    set: {sweep.ebn0_db: "-2:0.5:4", link.scheme: stmim-2-2, link.tau: 0.8, receiver.soft_iterations: 1}
  - name: "2 soft"
    receiver: gmp-gmm
    set: {sweep.ebn0_db: "-2:0.5:4", link.scheme: stmim-2-2, link.tau: 0.8, receiver.soft_iterations: 2}
  - name: "3 soft"
    receiver: gmp-gmm
    set: {sweep.ebn0_db: "-2:0.5:4", link.scheme: stmim-2-2, link.tau: 0.8, receiver.soft_iterations: 3}
  - name: "5 soft"
    receiver: gmp-gmm
    set: {sweep.ebn0_db: "-2:0.5:4", link.scheme: stmim-2-2, link.tau: 0.8, receiver.soft_iterations: 5}
  - name: "15 soft"
    receiver: gmp-gmm
    set: {sweep.ebn0_db: "-2:0.5:4", link.scheme: stmim-2-2, link.tau: 0.8, receiver.soft_iterations: 15}
quick: {max_frames: 192, min_frame_errors: 12, stop_below_ber: 0.005}
full: {max_frames: 50000, min_frame_errors: 100, stop_below_ber: 1e-05}
cost: {quick_minutes: 4, full_hours: 35}
