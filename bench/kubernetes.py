#!/usr/bin/env python3
"""Writes the tables of the Alibaba trace as Kubernetes objects: kubernetes.py HOSTS.csv ITEMS.csv > cluster.json

`dml allocate --kubernetes cluster.json` should then place them as well as it does from the tables.
"""
import csv
import json
import sys
from typing import Any

Row = dict[str, str]
PODS_PER_NODE = "110"


def amounts(row: Row) -> Row:
    return {"cpu": f"{row['cpu_milli']}m", "memory": f"{row['memory_mib']}Mi", "example.com/gpu-milli": row["gpu_milli"]}


def node(row: Row) -> dict[str, Any]:
    labels = {"kubernetes.io/hostname": row["name"]} | ({"gpu-model": row["model"]} if row["model"] else {})
    status = {"allocatable": amounts(row) | {"pods": PODS_PER_NODE}}
    return {"apiVersion": "v1", "kind": "Node", "metadata": {"name": row["name"], "labels": labels}, "status": status}


def pod(row: Row) -> dict[str, Any]:
    spec: dict[str, Any] = {"containers": [{"name": "main", "resources": {"requests": amounts(row)}}]}
    if row["model"]:
        term = {"matchExpressions": [{"key": "gpu-model", "operator": "In", "values": row["model"].split("|")}]}
        required = {"requiredDuringSchedulingIgnoredDuringExecution": {"nodeSelectorTerms": [term]}}
        spec["affinity"] = {"nodeAffinity": required}
    return {"apiVersion": "v1", "kind": "Pod", "metadata": {"name": row["name"]}, "spec": spec}


def main(hosts: str, items: str) -> None:
    with open(hosts, newline="") as nodes, open(items, newline="") as pods:
        objects = [*map(node, csv.DictReader(nodes)), *map(pod, csv.DictReader(pods))]
    json.dump({"apiVersion": "v1", "kind": "List", "items": objects}, sys.stdout, indent=4)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
