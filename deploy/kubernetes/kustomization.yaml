# pergola keygen deploy/kubernetes/keys && kubectl apply -k deploy/kubernetes
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [coordinator.yaml, workers.yaml]

# Where you pushed the image of deploy/docker/Dockerfile.
images:
  - {name: pergola, newName: registry.example.org/pergola, newTag: 0.1.0}

# The Secret's name gets a hash of the keys, so changing them restarts the pods.
secretGenerator:
  - name: pergola-keys
    files:
      - keys/coordinator.key
      - keys/coordinator.pub
      - keys/worker.key
      - keys/client.key
      - keys/workers.allow
      - keys/clients.allow
