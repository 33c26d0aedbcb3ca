format: 1
experiment: phase-noise
title: GAMP against BP-MF
paper_axis: true
set:
  sweep.block_size: 16
curves:
  - {name: "(4,4,1) gamp-dct 3°", receiver: gamp-dct, set: {sweep.ebn0_db: "4.75:0.25:12"}}
  - {name: "(4,4,1) gamp-wiener 3°", receiver: gamp-wiener, set: {sweep.ebn0_db: "4.75:0.25:12"}}
  - {name: "(4,4,1) bpmf-s 3°", receiver: bpmf-s, set: {sweep.ebn0_db: "4.75:0.25:12"}}
  - {name: "(4,4,1) bpmf-p 3°", receiver: bpmf-p, set: {sweep.ebn0_db: "4.75:0.25:12"}}
  - name: "(4,4,3) gamp-dct 3°"
    receiver: gamp-dct
    set: {sweep.ebn0_db: "6:0.25:12", link.index: [4, 4, 3]}
  - name: "(4,4,3) gamp-wiener 3°"
    receiver: gamp-wiener
    set: {sweep.ebn0_db: "6:0.25:12", link.index: [4, 4, 3]}
  - name: "(4,4,3) bpmf-s 3°"
    receiver: bpmf-s
    set: {sweep.ebn0_db: "6:0.25:12", link.index: [4, 4, 3]}
  - name: "(4,4,3) bpmf-p 3°"
    receiver: bpmf-p
    set: {sweep.ebn0_db: "6:0.25:12", link.index: [4, 4, 3]}
  - name: "(4,4,3) gamp-dct 3°, diagonal"
    receiver: gamp-dct
    set: {sweep.ebn0_db: "6:0.25:12", link.index: [4, 4, 3], receiver.covariance: diagonal}
  - name: "(4,4,3) gamp-wiener 3°, far end tied"
    receiver: gamp-wiener
    set: {sweep.ebn0_db: "6:0.25:12", link.index: [4, 4, 3], receiver.far_end: tied}
quick: {max_frames: 160, min_frame_errors: 16, stop_below_ber: 0.003}
full: {max_frames: 50000, min_frame_errors: 100, stop_below_ber: 1e-05}
cost: {quick_minutes: 1, full_hours: 6}
