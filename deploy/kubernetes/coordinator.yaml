apiVersion: v1
kind: Service
metadata:
  name: pergola-coordinator
spec:
  selector: {app.kubernetes.io/name: pergola, app.kubernetes.io/component: coordinator}
  ports:
    - {name: pergola, port: 7470, targetPort: pergola}
---
# A StatefulSet, because it never runs the old pod and the new one together, and a store has one writer.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: pergola-coordinator
spec:
  serviceName: pergola-coordinator
  replicas: 1
  selector:
    matchLabels: {app.kubernetes.io/name: pergola, app.kubernetes.io/component: coordinator}
  template:
    metadata:
      labels: {app.kubernetes.io/name: pergola, app.kubernetes.io/component: coordinator}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: coordinator
          image: pergola
          # --memory is half of the container's, and --max-store a little less than the volume.
          args: [coordinator, --store, /var/lib/pergola/store, --listen, "tcp://0.0.0.0:7470",
                 --keys, /etc/pergola/keys, --memory, 2G, --max-store, 45G]
          ports:
            - {name: pergola, containerPort: 7470}
          resources:
            requests: {cpu: 1, memory: 4Gi}
            limits: {memory: 4Gi}
          startupProbe:
            tcpSocket: {port: pergola}
            periodSeconds: 2
            failureThreshold: 150
          readinessProbe:
            tcpSocket: {port: pergola}
          # An open port shows only that ZeroMQ's thread lives. This asks the coordinator itself.
          livenessProbe:
            exec:
              command: [pergola, status, --connect, "tcp://127.0.0.1:7470", --keys, /etc/pergola/keys]
            periodSeconds: 30
            timeoutSeconds: 15
            failureThreshold: 4
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: store, mountPath: /var/lib/pergola}
            - {name: keys, mountPath: /etc/pergola/keys, readOnly: true}
      volumes:
        - name: keys
          secret:
            secretName: pergola-keys
            defaultMode: 0440
            items:
              - {key: coordinator.key, path: coordinator.key}
              - {key: workers.allow, path: workers.allow}
              - {key: clients.allow, path: clients.allow}
              # For the probe, which is a client.
              - {key: client.key, path: client.key}
              - {key: coordinator.pub, path: coordinator.pub}
  # The storage class must give a block device. A store is not safe on NFS.
  volumeClaimTemplates:
    - metadata:
        name: store
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 50Gi}
