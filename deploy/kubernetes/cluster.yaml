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
#
# This scheduler is Dask's own, and keeps no record of jobs. If it restarts, take each up with
# `gofdist resume STORE --submit`.
#
# To scale down, the operator first posts to the port named http-dashboard, and gives up unless
# something answers there. That port has no TLS, so it serves a health check and nothing else. The
# operator gets a 404, cannot speak to the scheduler without a certificate, and falls back on
# deleting the last workers in its list. Their tasks run again elsewhere.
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
          image: &image gofdist:0.3.0
          args:
            - dask
            - scheduler
            - --protocol=tls
            - --port=8786
            - --no-dashboard
            - --dashboard-address=0.0.0.0:8787
            - --tls-ca-file=/tls/ca.pem
            - --tls-cert=/tls/scheduler.pem
            - --tls-key=/tls/scheduler.key
          env:
            - name: DASK_DISTRIBUTED__SCHEDULER__HTTP__ROUTES
              value: '["distributed.http.health"]'
          ports:
            - name: tcp-comm
              containerPort: 8786
              protocol: TCP
            - name: http-dashboard
              containerPort: 8787
              protocol: TCP
          readinessProbe:
            httpGet:
              path: /health
              port: http-dashboard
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
        - name: http-dashboard
          port: 8787
          targetPort: http-dashboard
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
            # As in resources. Left to itself, Dask divides that among all the node's cores.
            - --memory-limit=1GiB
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
