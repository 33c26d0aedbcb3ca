format: 1
experiment: iq-index
title: The coded links of Figures 11 and 12 with two more interleavers
set:
  sweep.ebn0_db: "6:2:20"
curves:
  - name: "ofdm, seed 1"
    receiver: published
    set: {link.scheme: ofdm, link.seed: 1, link.code.seed: 1}
  - name: "random mapping, seed 1"
    receiver: published
    set: {link.mapping: random, link.seed: 1, link.code.seed: 1}
  - name: "proposed mapping, seed 1"
    receiver: published
    set: {link.mapping: proposed, link.seed: 1, link.code.seed: 1}
  - name: "ofdm, even, seed 1"
    receiver: published
    set: {link.scheme: ofdm, link.puncturing: even, link.seed: 1, link.code.seed: 1}
  - name: "random, even, seed 1"
    receiver: published
    set: {link.mapping: random, link.puncturing: even, link.seed: 1, link.code.seed: 1}
  - name: "random, parity, seed 1"
    receiver: published
    set: {link.mapping: random, link.puncturing: parity, link.seed: 1, link.code.seed: 1}
  - name: "proposed, even, seed 1"
    receiver: published
    set: {link.puncturing: even, link.seed: 1, link.code.seed: 1}
  - name: "ofdm, seed 2"
    receiver: published
    set: {link.scheme: ofdm, link.seed: 2, link.code.seed: 2}
  - name: "random mapping, seed 2"
    receiver: published
    set: {link.mapping: random, link.seed: 2, link.code.seed: 2}
  - name: "proposed mapping, seed 2"
    receiver: published
    set: {link.mapping: proposed, link.seed: 2, link.code.seed: 2}
  - name: "ofdm, even, seed 2"
    receiver: published
    set: {link.scheme: ofdm, link.puncturing: even, link.seed: 2, link.code.seed: 2}
  - name: "random, even, seed 2"
    receiver: published
    set: {link.mapping: random, link.puncturing: even, link.seed: 2, link.code.seed: 2}
  - name: "random, parity, seed 2"
    receiver: published
    set: {link.mapping: random, link.puncturing: parity, link.seed: 2, link.code.seed: 2}
  - name: "proposed, even, seed 2"
    receiver: published
    set: {link.puncturing: even, link.seed: 2, link.code.seed: 2}
quick: {max_frames: 600000, min_frame_errors: 60, stop_below_ber: 1e-06}
