#cloud-config
# User data for each Debian 12 machine of a cluster, with its store in a bucket. Give the machines
# a role that can read and write the bucket, and a private network. Then, on each:
#
#   1. Copy in the gofdist wheel: sudo /opt/gofdist/bin/pip install "gofdist-0.3.0-py3-none-any.whl[cloud]"
#   2. Copy the files of `gofdist certificates` to /etc/gofdist/tls, owned by the user gofdist.
#      A worker needs only ca.pem and worker.*.
#   3. Fill in /etc/gofdist/environment.
#   4. On one machine: sudo systemctl enable --now gofdist-scheduler
#      On the others:  sudo systemctl enable --now gofdist-worker
package_update: true
packages:
  - python3-venv
users:
  - default
  - name: gofdist
    shell: /usr/sbin/nologin
write_files:
  - path: /etc/gofdist/environment
    permissions: "0600"
    content: |
      SCHEDULER=tls://PRIVATE-ADDRESS-OF-THE-SCHEDULER:8786
      AWS_REGION=REGION-OF-THE-BUCKET
  - path: /etc/gofdist/scheduler.toml
    content: |
      workers = 0
      host = "0.0.0.0"
      port = 8786
      tls = "tls"
  - path: /etc/systemd/system/gofdist-scheduler.service
    content: |
      [Unit]
      Description=gofdist scheduler
      Wants=network-online.target
      After=network-online.target

      [Service]
      User=gofdist
      EnvironmentFile=/etc/gofdist/environment
      # Its record of unfinished jobs, which it resumes when it is started again.
      StateDirectory=gofdist
      Environment=XDG_STATE_HOME=/var/lib/gofdist
      ExecStart=/opt/gofdist/bin/gofdist cluster /etc/gofdist/scheduler.toml
      Restart=on-failure

      [Install]
      WantedBy=multi-user.target
  - path: /etc/systemd/system/gofdist-worker.service
    content: |
      [Unit]
      Description=gofdist workers, one for each core
      Wants=network-online.target
      After=network-online.target

      [Service]
      User=gofdist
      EnvironmentFile=/etc/gofdist/environment
      # To Dask, -1 workers means as many as there are cores.
      ExecStart=/opt/gofdist/bin/dask worker ${SCHEDULER} --nworkers=-1 --nthreads=1 \
        --no-dashboard --dashboard-address=127.0.0.1:0 --tls-ca-file=/etc/gofdist/tls/ca.pem \
        --tls-cert=/etc/gofdist/tls/worker.pem --tls-key=/etc/gofdist/tls/worker.key
      Restart=always
      RestartSec=10

      [Install]
      WantedBy=multi-user.target
runcmd:
  - [python3, -m, venv, /opt/gofdist]
  - [install, --directory, --owner, gofdist, --mode, "700", /etc/gofdist/tls]
