format: 1
experiment: ftn-mimo
title: "The receivers, (2,2) at τ=0.8"
set:
  sweep.block_size: 128
curves:
  - name: gmp
    receiver: gmp
    set: {sweep.ebn0_db: "-2.5:0.5:4", link.scheme: stmim-2-2, link.tau: 0.8}
  - name: gmp-gmm
    receiver: gmp-gmm
    set: {sweep.ebn0_db: "-1.5:0.5:4", link.scheme: stmim-2-2, link.tau: 0.8}
  - name: soft-mmse
    receiver: soft-mmse
    set: {sweep.ebn0_db: "-2.5:0.5:4", link.scheme: stmim-2-2, link.tau: 0.8}
  - {receiver: gaussian-sic, set: {sweep.ebn0_db: "-1:1:8"}}
  - name: "gmp, halved"
    receiver: gmp
    set: {sweep.ebn0_db: "-1.5:0.5:4", link.scheme: stmim-2-2, link.tau: 0.8, receiver.halved_likelihood: true}
  - name: "gmp-gmm, halved"
    receiver: gmp-gmm
    set: {sweep.ebn0_db: "-2:0.5:4", link.scheme: stmim-2-2, link.tau: 0.8, receiver.halved_likelihood: true}
  - name: "soft-mmse, without feedback"
    receiver: soft-mmse
    set: {sweep.ebn0_db: "-1:0.5:4", link.scheme: stmim-2-2, link.tau: 0.8, receiver.turbo_iterations: 1}
quick: {max_frames: 1536, min_frame_errors: 40, stop_below_ber: 0.001}
full: {max_frames: 50000, min_frame_errors: 100, stop_below_ber: 1e-05}
cost: {quick_minutes: 4, full_hours: 3}
