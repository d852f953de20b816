apiVersion: apps/v1
kind: Deployment
metadata:
  name: groupseq
spec:
  # The autoscaler sets the number of replicas.
  selector:
    matchLabels: { app: groupseq }
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  template:
    metadata:
      labels: { app: groupseq }
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8080"
    spec:
      automountServiceAccountToken: false
      # A service named groupseq would otherwise set GROUPSEQ_* variables of its own.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 15
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app: groupseq }
      containers:
        - name: groupseq
          # Replace it with the name under which you pushed the image.
          image: groupseq:0.1.0
          ports:
            - { name: http, containerPort: 8080 }
          env:
            - { name: GROUPSEQ_LOG_FORMAT, value: json }
            # Without this secret the service is open to whoever can reach it.
            - name: GROUPSEQ_API_KEYS
              valueFrom:
                secretKeyRef: { name: groupseq, key: api-keys, optional: true }
          # The workers and the memory budget follow these limits.
          resources:
            requests: { cpu: "2", memory: 2Gi }
            limits: { cpu: "2", memory: 2Gi }
          readinessProbe:
            httpGet: { path: /ready, port: http }
            periodSeconds: 2
          livenessProbe:
            httpGet: { path: /health, port: http }
            periodSeconds: 10
            timeoutSeconds: 3
          lifecycle:
            # Requests still arrive for a moment after a pod is taken out of the service.
            preStop:
              exec: { command: [sleep, "5"] }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
