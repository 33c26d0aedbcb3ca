format: 1
experiment: iq-index
title: More frames for the low error rates of Figures 11 and 12
set:
  sweep.ebn0_db: "10:1:16"
curves:
  - {name: "random, even", receiver: published, set: {link.mapping: random, link.puncturing: even}}
  - {name: "proposed, even", receiver: published, set: {link.puncturing: even}}
  - {name: ofdm, receiver: published, set: {link.scheme: ofdm}}
  - {name: random mapping, receiver: published, set: {link.mapping: random}}
  - {name: proposed mapping, receiver: published}
quick: {max_frames: 10000000, min_frame_errors: 80, stop_below_ber: 1e-7}
