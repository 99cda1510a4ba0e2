# Four nodes of three sizes, in two zones.
---
apiVersion: v1
kind: Node
metadata:
  name: ash
  labels: {node.kubernetes.io/instance-type: large, topology.kubernetes.io/zone: east}
status:
  allocatable: {cpu: "8", memory: 32Gi, pods: "110"}
---
apiVersion: v1
kind: Node
metadata:
  name: birch
  labels: {node.kubernetes.io/instance-type: medium, topology.kubernetes.io/zone: west}
status:
  allocatable: {cpu: "4", memory: 16Gi, pods: "110"}
---
apiVersion: v1
kind: Node
metadata:
  name: cedar
  labels: {node.kubernetes.io/instance-type: small, topology.kubernetes.io/zone: east}
status:
  allocatable: {cpu: "2", memory: 8Gi, pods: "110"}
---
apiVersion: v1
kind: Node
metadata:
  name: elm
  labels: {node.kubernetes.io/instance-type: small, topology.kubernetes.io/zone: west}
status:
  allocatable: {cpu: "2", memory: 8Gi, pods: "110"}
