web: {port: 8443, tier: gold, limits: {cpu: 2}}
copy: {port: 8001}
