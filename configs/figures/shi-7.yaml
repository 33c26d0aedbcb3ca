format: 1
experiment: phase-noise
title: "BER by turbo iteration, (4,4,1) at 7 dB and (4,4,3) at 9 dB"
x: iteration
paper_axis: true
set:
  sweep.block_size: 64
curves:
  - {name: "(4,4,1) gamp-dct", receiver: gamp-dct, set: {sweep.ebn0_db: 7}}
  - {name: "(4,4,1) gamp-wiener", receiver: gamp-wiener, set: {sweep.ebn0_db: 7}}
  - {name: "(4,4,1) bpmf-s", receiver: bpmf-s, set: {sweep.ebn0_db: 7}}
  - {name: "(4,4,1) bpmf-p", receiver: bpmf-p, set: {sweep.ebn0_db: 7}}
  - {name: "(4,4,3) gamp-dct", receiver: gamp-dct, set: {sweep.ebn0_db: 9, link.index: [4, 4, 3]}}
  - name: "(4,4,3) gamp-wiener"
    receiver: gamp-wiener
    set: {sweep.ebn0_db: 9, link.index: [4, 4, 3]}
  - {name: "(4,4,3) bpmf-s", receiver: bpmf-s, set: {sweep.ebn0_db: 9, link.index: [4, 4, 3]}}
  - {name: "(4,4,3) bpmf-p", receiver: bpmf-p, set: {sweep.ebn0_db: 9, link.index: [4, 4, 3]}}
quick: {max_frames: 192, min_frame_errors: 50}
full: {max_frames: 100000, min_frame_errors: 100}
cost: {quick_minutes: 0.2, full_hours: 1}
