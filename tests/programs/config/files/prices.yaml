unit: 2.50
high: 10.50
low: 9.50
ceiling: .inf
