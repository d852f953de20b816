apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: groupseq
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app: groupseq }
