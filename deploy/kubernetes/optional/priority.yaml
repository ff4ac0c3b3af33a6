# A priority for workers below that of ordinary pods. On a full cluster, a waiting worker may
# otherwise take the room of a coordinator that is being replaced. The class belongs to the whole
# cluster, so making it takes an administrator. See docs/deploying.md.
apiVersion: scheduling.k8s.io/v1
kind: PriorityClass
metadata:
  name: genitor-worker
  labels:
    app.kubernetes.io/name: genitor
    app.kubernetes.io/component: worker
# Ordinary pods have 0.
value: -1
preemptionPolicy: Never
description: Workers hand back their tasks when they are stopped, so they give way to other pods.
