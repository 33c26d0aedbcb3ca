format: 1
experiment: ftn-mimo
title: BER by turbo iteration at -2 dB
x: iteration
set:
  sweep.ebn0_db: -2
  sweep.block_size: 64
curves:
  - {name: "gmp τ=0.8", receiver: gmp, set: {link.tau: 0.8}}
  - {name: "gmp τ=0.875", receiver: gmp, set: {link.tau: 0.875}}
  - {name: "gmp τ=0.9", receiver: gmp, set: {link.tau: 0.9}}
  - {name: "gmp-gmm τ=0.8", receiver: gmp-gmm, set: {link.tau: 0.8}}
  - {name: "gmp-gmm τ=0.875", receiver: gmp-gmm, set: {link.tau: 0.875}}
  - {name: "gmp-gmm τ=0.9", receiver: gmp-gmm, set: {link.tau: 0.9}}
quick: {max_frames: 64, min_frame_errors: 64}
full: {max_frames: 20000, min_frame_errors: 100}
cost: {quick_minutes: 0.7, full_hours: 1}
