apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: sureflow
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: sureflow}
  minReplicas: 2
  maxReplicas: 10
  metrics:
    # Three busy workers use 75 % of a pod's four CPUs, so this is two workers of three.
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 50}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: sureflow
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: sureflow
