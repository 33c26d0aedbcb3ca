format: 1
experiment: phase-noise
title: "Against EKF, VI and pilots"
paper_axis: true
set:
  sweep.block_size: 16
curves:
  - name: "(4,4,3) gamp-wiener 0.5°"
    receiver: gamp-wiener
    set: {sweep.ebn0_db: "5.5:0.25:12", link.index: [4, 4, 3], link.phase.sigma_deg: 0.5}
  - name: "(4,4,3) gamp-dct 0.5°"
    receiver: gamp-dct
    set: {sweep.ebn0_db: "5.5:0.25:12", link.index: [4, 4, 3], link.phase.sigma_deg: 0.5}
  - name: "(4,4,3) ekf 0.5°"
    receiver: ekf
    set: {sweep.ebn0_db: "5.5:0.25:12", link.index: [4, 4, 3], link.phase.sigma_deg: 0.5}
  - name: "(4,4,3) vi 0.5°"
    receiver: vi
    set: {sweep.ebn0_db: "5.5:0.25:12", link.index: [4, 4, 3], link.phase.sigma_deg: 0.5}
  - name: "(4,4,3) gamp-wiener 3°"
    receiver: gamp-wiener
    set: {sweep.ebn0_db: "6:0.25:12", link.index: [4, 4, 3]}
  - name: "(4,4,3) gamp-dct 3°"
    receiver: gamp-dct
    set: {sweep.ebn0_db: "6:0.25:12", link.index: [4, 4, 3]}
  - name: "(4,4,3) ekf 3°"
    receiver: ekf
    set: {sweep.ebn0_db: "6:0.25:12", link.index: [4, 4, 3]}
  - {name: "(4,4,3) vi 3°", receiver: vi, set: {sweep.ebn0_db: "6:0.25:12", link.index: [4, 4, 3]}}
  - name: "(4,4,3) no-cancellation 3°"
    receiver: no-cancellation
    set: {sweep.ebn0_db: "6.5:0.5:12", link.index: [4, 4, 3]}
  - name: "(4,4,3) pilot 3° 6.25%"
    receiver: pilot
    set: {sweep.ebn0_db: "6.5:0.25:12", link.index: [4, 4, 3], link.pilots: 0.0625}
  - name: "(4,4,3) pilot 3° 12.5%"
    receiver: pilot
    set: {sweep.ebn0_db: "6.5:0.25:12", link.index: [4, 4, 3], link.pilots: 0.125}
  - name: "(4,4,3) pilot 3° 25%"
    receiver: pilot
    set: {sweep.ebn0_db: "6.5:0.25:12", link.index: [4, 4, 3], link.pilots: 0.25}
  - name: "(4,4,3) pilot 3° 6.25%, unknown start"
    receiver: pilot
    set: {sweep.ebn0_db: "6.5:0.25:12", link.index: [4, 4, 3], link.pilots: 0.0625, link.phase.start: continuous}
  - name: "(4,4,3) pilot 3° 12.5%, unknown start"
    receiver: pilot
    set: {sweep.ebn0_db: "6.5:0.25:12", link.index: [4, 4, 3], link.pilots: 0.125, link.phase.start: continuous}
quick: {max_frames: 160, min_frame_errors: 16, stop_below_ber: 0.003}
full: {max_frames: 50000, min_frame_errors: 100, stop_below_ber: 1e-05}
cost: {quick_minutes: 1, full_hours: 8}
