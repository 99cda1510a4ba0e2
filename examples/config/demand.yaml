traffic:
  requests: 1200
  workingSet: 10
budget:
  memory: 64
