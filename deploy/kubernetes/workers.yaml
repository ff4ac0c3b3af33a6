# The workers. Apply this once the Secret `genitor-worker` holds the coordinator's worker.join: a
# pod that waits for it already takes up room, which the coordinator may need.
# See docs/deploying.md.
#
# There is no `replicas`, so applying this again does not undo `kubectl scale` or the autoscaler.
# There are no probes: a worker serves nothing, redials by itself, and exits if it is refused.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: genitor-worker
  labels: &labels
    app.kubernetes.io/name: genitor
    app.kubernetes.io/component: worker
spec:
  selector:
    matchLabels: *labels
  template:
    metadata:
      labels: *labels
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # This gives the pod a first process that reaps whatever an objective's program leaves behind.
      shareProcessNamespace: true
      terminationGracePeriodSeconds: 10
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: worker
          image: genitor:0.1.0
          # Add "--run-shipped" to let jobs bring their own programs, which then run in the cache
          # volume. Whoever has client.join can then run anything in these pods.
          args: ["worker", "--join=/run/genitor/worker.join", "--threads=$(THREADS)", "--name=$(POD)", "--cache=/var/cache/genitor"]
          env:
            - name: POD
              valueFrom:
                fieldRef: { fieldPath: metadata.name }
            # A thread for each processor that is requested below, rounded up.
            - name: THREADS
              valueFrom:
                resourceFieldRef: { resource: requests.cpu }
          resources:
            # The cache is trimmed to 16 GiB, but keeps the files in use, and a job may have 64 GiB.
            # Each figure has 2 GiB more, for a download, /tmp and the log.
            requests: { cpu: "2", memory: 512Mi, ephemeral-storage: 18Gi }
            limits: { memory: 2Gi, ephemeral-storage: 66Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { mountPath: /run/genitor, name: join, readOnly: true }
            - { mountPath: /var/cache/genitor, name: cache }
            - { mountPath: /tmp, name: scratch }
      volumes:
        - name: join
          secret:
            secretName: genitor-worker
            defaultMode: 0440
        - { name: cache, emptyDir: {} }
        - { name: scratch, emptyDir: {} }
