format: 1
experiment: sparse-channel
title: "One channel, and the fitted variances"
statistic: variances
cost: {quick_minutes: 0.1, full_hours: 0.002}
