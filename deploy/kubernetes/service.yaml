# Headless, so that the name gives every ready pod's address and clients balance call by call.
# A cluster IP would tie each client's one connection to one pod.
apiVersion: v1
kind: Service
metadata:
  name: sureflow
  labels:
    app.kubernetes.io/name: sureflow
spec:
  clusterIP: None
  selector:
    app.kubernetes.io/name: sureflow
  ports:
    - {name: grpc, port: 50051, targetPort: grpc}
