# Needs the secrets sureflow-tokens and sureflow-tls; docs/deployment.md shows how to make them.
# The autoscaler sets the number of replicas.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: sureflow
  labels:
    app.kubernetes.io/name: sureflow
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: sureflow
  strategy:
    type: RollingUpdate
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    metadata:
      labels:
        app.kubernetes.io/name: sureflow
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9464"
    spec:
      automountServiceAccountToken: false
      # Service links are variables that start with the service's name, as the settings do.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 20
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: sureflow
      containers:
        - name: server
          image: sureflow:0.1.0 # Replace it with the name that you pushed.
          env:
            - {name: SUREFLOW_LISTEN, value: "0.0.0.0:50051"}
            # Kubernetes's gRPC probes cannot speak TLS.
            - {name: SUREFLOW_HEALTH_LISTEN, value: "0.0.0.0:50052"}
            - {name: SUREFLOW_METRICS_LISTEN, value: "0.0.0.0:9464"}
            - {name: SUREFLOW_TOKEN_FILE, value: /etc/sureflow/tokens/tokens}
            - {name: SUREFLOW_TLS_CERT, value: /etc/sureflow/tls/tls.crt}
            - {name: SUREFLOW_TLS_KEY, value: /etc/sureflow/tls/tls.key}
            - {name: SUREFLOW_WORKERS, value: "3"}
            - {name: SUREFLOW_RESERVE, value: "1"}
            - {name: SUREFLOW_DRAIN_TIME, value: 5s}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: health, containerPort: 50052}
            - {name: metrics, containerPort: 9464}
          # A CPU for each worker and reserve thread; the memory caps follow from the limit. A pod that
          # overspends its CPU limit is frozen for up to 100 ms, which would miss deadlines.
          resources:
            requests: {cpu: "4", memory: 5Gi}
            limits: {cpu: "4", memory: 5Gi}
          readinessProbe:
            grpc: {port: 50052}
            periodSeconds: 2
            failureThreshold: 2
          livenessProbe:
            grpc: {port: 50052}
            periodSeconds: 10
            timeoutSeconds: 3
            failureThreshold: 3
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: tokens, mountPath: /etc/sureflow/tokens, readOnly: true}
            - {name: tls, mountPath: /etc/sureflow/tls, readOnly: true}
      volumes:
        - name: tokens
          secret: {secretName: sureflow-tokens, defaultMode: 288} # 0440
        - name: tls
          secret: {secretName: sureflow-tls, defaultMode: 288}
