# The coordinator, its store and the name by which workers reach it. See docs/deploying.md.
apiVersion: v1
kind: Service
metadata:
  name: genitor-coordinator
  labels: &labels
    app.kubernetes.io/name: genitor
    app.kubernetes.io/component: coordinator
spec:
  selector: *labels
  ports:
    - { name: grpc, port: 50051, targetPort: grpc }
    - { name: https, port: 8443, targetPort: https }
---
# A StatefulSet needs a headless Service, which names its pod. Workers use the one above, whose
# address outlasts the pod.
apiVersion: v1
kind: Service
metadata:
  name: genitor-coordinator-headless
  labels: &labels
    app.kubernetes.io/name: genitor
    app.kubernetes.io/component: coordinator
spec:
  clusterIP: None
  selector: *labels
---
# Unlike a Deployment, a StatefulSet never starts a second pod on the same store.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: genitor-coordinator
  labels: &labels
    app.kubernetes.io/name: genitor
    app.kubernetes.io/component: coordinator
spec:
  replicas: 1
  serviceName: genitor-coordinator-headless
  selector:
    matchLabels: *labels
  template:
    metadata:
      labels: *labels
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        # Otherwise each restart would open the store's secrets to the group.
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: coordinator
          image: genitor:0.1.0
          args: ["coordinator", "--listen=0.0.0.0:50051", "--advertise=genitor-coordinator", "--http=0.0.0.0:8443", "--store=/var/lib/genitor"]
          ports:
            - { name: grpc, containerPort: 50051 }
            - { name: https, containerPort: 8443 }
          # These probes cannot speak TLS, so the port answers health, and nothing else, in plain text.
          startupProbe:
            grpc: { port: 50051 }
            periodSeconds: 2
            failureThreshold: 150
          readinessProbe:
            grpc: { port: 50051 }
            timeoutSeconds: 5
          livenessProbe:
            grpc: { port: 50051 }
            timeoutSeconds: 5
            failureThreshold: 6
          resources:
            requests: { cpu: "1", memory: 256Mi }
            limits: { memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { mountPath: /var/lib/genitor, name: store }
  volumeClaimTemplates:
    - metadata:
        name: store
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          # The 64 GiB of files that one job may have, and a quarter more for the database and the
          # file system's own use.
          requests: { storage: 80Gi }
