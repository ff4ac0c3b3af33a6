# Adds workers while they are busy, and removes them when the jobs end. A worker with tasks uses
# all the processors that it requested, and one without uses none. It needs the metrics server.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: genitor-worker
  labels:
    app.kubernetes.io/name: genitor
    app.kubernetes.io/component: worker
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: genitor-worker }
  minReplicas: 1
  maxReplicas: 20
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: 70 }
