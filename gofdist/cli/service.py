"""The commands for jobs that outlive their submitter."""

import click

from gofdist.cli.cluster import certificates, cluster
from gofdist.cli.jobs import cancel, jobs, status
from gofdist.cli.verify import verify

COMMANDS: list[click.Command] = [cancel, certificates, cluster, jobs, status, verify]
