format: 1
experiment: ftn-mimo
title: "The receivers, (4,4) at τ=0.9"
set:
  sweep.block_size: 64
curves:
  - name: gmp
    receiver: gmp
    set: {sweep.ebn0_db: "-2.5:0.5:4", link.scheme: stmim-4-4, link.tau: 0.9}
  - name: gmp-gmm
    receiver: gmp-gmm
    set: {sweep.ebn0_db: "-1.5:0.5:4", link.scheme: stmim-4-4, link.tau: 0.9}
  - name: soft-mmse
    receiver: soft-mmse
    set: {sweep.ebn0_db: "-2.5:0.5:4", link.scheme: stmim-4-4, link.tau: 0.9}
  - name: gaussian-sic
    receiver: gaussian-sic
    set: {sweep.ebn0_db: "0:1:8", link.scheme: stmim-4-4, link.tau: 0.9}
  - name: "gmp, halved"
    receiver: gmp
    set: {sweep.ebn0_db: "-1.5:0.5:4", link.scheme: stmim-4-4, link.tau: 0.9, receiver.halved_likelihood: true}
  - name: "gmp-gmm, halved"
    receiver: gmp-gmm
    set: {sweep.ebn0_db: "-2:0.5:4", link.scheme: stmim-4-4, link.tau: 0.9, receiver.halved_likelihood: true}
  - name: "soft-mmse, without feedback"
    receiver: soft-mmse
    set: {sweep.ebn0_db: "-1:0.5:4", link.scheme: stmim-4-4, link.tau: 0.9, receiver.turbo_iterations: 1}
quick: {max_frames: 192, min_frame_errors: 12, stop_below_ber: 0.005}
full: {max_frames: 50000, min_frame_errors: 100, stop_below_ber: 1e-05}
cost: {quick_minutes: 0.6, full_hours: 3}
