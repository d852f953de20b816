apiVersion: v1
kind: Service
metadata:
  name: groupseq
spec:
  selector: { app: groupseq }
  ports:
    - { name: http, port: 80, targetPort: http }
