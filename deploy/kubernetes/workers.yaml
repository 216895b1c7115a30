# Workers have no probes. They serve no port, the coordinator moves the shards of one that is silent, and one that
# fails exits.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: pergola-worker
spec:
  replicas: 4
  selector:
    matchLabels: {app.kubernetes.io/name: pergola, app.kubernetes.io/component: worker}
  template:
    metadata:
      labels: {app.kubernetes.io/name: pergola, app.kubernetes.io/component: worker}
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
        - name: worker
          image: pergola
          # One thread for each core that is requested.
          args: [worker, --connect, "tcp://pergola-coordinator:7470", --keys, /etc/pergola/keys, --threads, "2"]
          resources:
            requests: {cpu: 2, memory: 2Gi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: keys, mountPath: /etc/pergola/keys, readOnly: true}
      volumes:
        - name: keys
          secret:
            secretName: pergola-keys
            defaultMode: 0440
            items:
              - {key: worker.key, path: worker.key}
              - {key: coordinator.pub, path: coordinator.pub}
