# A cluster over TLS for the Dask operator, with its store in a bucket. Push the image of
# deploy/docker to your registry and name it below. Then:
#
#   gofdist certificates tls
#   kubectl create secret generic gofdist-tls --from-file=tls
#   kubectl create secret generic gofdist-bucket --from-env-file=bucket.env
#   kubectl apply --filename cluster.yaml
#   kubectl port-forward service/gofdist-scheduler 8786 &
#   gofdist submit study.toml --store s3://BUCKET/study.zarr --scheduler 127.0.0.1:8786 --tls tls
#   kubectl scale --replicas 100 daskworkergroup gofdist-default
apiVersion: kubernetes.dask.org/v1
kind: DaskCluster
metadata:
  name: gofdist
spec:
  scheduler:
    spec:
      securityContext: &identity
        runAsNonRoot: true
        runAsUser: 1000
        fsGroup: 1000
      volumes: &volumes
        - name: tls
          secret:
            secretName: gofdist-tls
            defaultMode: 288 # 0440
      containers:
        - name: scheduler
          image: &image gofdist:0.2.0
          args:
            - dask
            - scheduler
            - --protocol=tls
            - --port=8786
            - --no-dashboard
            - --dashboard-address=127.0.0.1:0
            - --tls-ca-file=/tls/ca.pem
            - --tls-cert=/tls/scheduler.pem
            - --tls-key=/tls/scheduler.key
          ports:
            - name: tcp-comm
              containerPort: 8786
              protocol: TCP
          envFrom: &bucket
            - secretRef:
                name: gofdist-bucket
          volumeMounts: &mounts
            - name: tls
              mountPath: /tls
              readOnly: true
          resources:
            requests:
              cpu: "1"
              memory: 2Gi
    service:
      type: ClusterIP
      selector:
        dask.org/cluster-name: gofdist
        dask.org/component: scheduler
      ports:
        - name: tcp-comm
          port: 8786
          targetPort: tcp-comm
          protocol: TCP
  worker:
    replicas: 8
    spec:
      securityContext: *identity
      volumes: *volumes
      containers:
        - name: worker
          image: *image
          args:
            - dask
            - worker
            - --name=$(DASK_WORKER_NAME)
            - --nthreads=1
            - --no-dashboard
            - --dashboard-address=127.0.0.1:0
            - --tls-ca-file=/tls/ca.pem
            - --tls-cert=/tls/worker.pem
            - --tls-key=/tls/worker.key
          env:
            # In place of the tcp:// address that the operator would set.
            - name: DASK_SCHEDULER_ADDRESS
              value: tls://gofdist-scheduler:8786
          envFrom: *bucket
          volumeMounts: *mounts
          resources:
            requests:
              cpu: "1"
              memory: 1Gi
            limits:
              memory: 1Gi
