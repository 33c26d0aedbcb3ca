format: 1
experiment: iq-index
title: Eight forced errors in one stream
set:
  sweep.ebn0_db: "4:2:16"
curves:
  - name: systematic
    receiver: published
    set: {receiver.forced_errors: {count: 8, stream: systematic}}
  - name: parity-1
    receiver: published
    set: {receiver.forced_errors: {count: 8, stream: parity-1}}
  - name: parity-2
    receiver: published
    set: {receiver.forced_errors: {count: 8, stream: parity-2}}
  - name: "systematic, 2 iterations"
    receiver: published
    set: {link.mapping: random, receiver.iterations: 2, receiver.forced_errors: {count: 8, stream: systematic}}
  - name: "parity-1, 2 iterations"
    receiver: published
    set: {link.mapping: random, receiver.iterations: 2, receiver.forced_errors: {count: 8, stream: parity-1}}
  - name: "parity-2, 2 iterations"
    receiver: published
    set: {link.mapping: random, receiver.iterations: 2, receiver.forced_errors: {count: 8, stream: parity-2}}
quick: {max_frames: 50000, min_frame_errors: 300}
full: {max_frames: 10000000, min_frame_errors: 2000}
cost: {quick_minutes: 0.2, full_hours: 0.3}
