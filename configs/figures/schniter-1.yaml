format: 1
experiment: sparse-channel
title: Histograms of four taps
statistic: histograms
cost: {quick_minutes: 0.1, full_hours: 0.002}
