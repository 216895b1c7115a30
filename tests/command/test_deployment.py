"""Runs the command lines of the files in deploy/ as real processes, each with only the keys that its file gives it.

They run in a network namespace that has nothing but loopback, so they can keep their ports and host names. Only the
paths of their mounts are moved, into the test's directory.
"""
import json
import os
import re
import shutil
import signal
import subprocess
from pathlib import Path
from string import Template

import pytest
import yaml

from harness import BINARY, ROOT, WORKLOADS, environment, json_lines, wait_for

DEPLOY = ROOT / "deploy"
FERRYMAN = ROOT / "examples/ferryman.gta"
HOST_NAMES = "coordinator pergola-coordinator node1"


class Site:
    def __init__(self, pergola):
        self.directory = pergola.directory
        self.processes = []
        self.keys = self.directory / "keys"
        pergola("keygen", self.keys)
        (self.directory / "bin").mkdir()
        (self.directory / "bin/pergola").symlink_to(BINARY)
        hosts = pergola.write("hosts", f"127.0.0.1 localhost {HOST_NAMES}\n::1 localhost only-six\n")
        prepare = 'ip link set lo up && mount --bind "$0" /etc/hosts && echo ready && exec cat'
        self.holder = subprocess.Popen(["unshare", "--net", "--mount", "sh", "-c", prepare, hosts],
                                       stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def start(self, *command, **variables):
        enter = ["nsenter", f"--target={self.holder.pid}", "--net", "--mount", "--root", f"--wd={self.directory}"]
        path = f"{self.directory}/bin:{os.environ['PATH']}"
        process = subprocess.Popen([*enter, *map(str, command)], env=environment(PATH=path, **variables),
                                   stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, encoding="utf-8",
                                   start_new_session=True)
        self.processes.append(process)
        return process

    def mount(self, name, keys=()):
        """A new directory, with the keys that are given as pairs of a file's name and its name there."""
        directory = self.directory / name
        directory.mkdir(exist_ok=True)
        for source, target in keys:
            shutil.copy(self.keys / source, directory / target)
        return directory

    def check_cluster(self, services, probe=None):
        """Starts the services, has them solve the ferryman, and stops them as their manager would."""
        running = [self.start(*command) for command in services]
        client = ["--connect", "tcp://127.0.0.1:7470", "--keys", self.keys]
        assert json_lines(output_of(self.start("pergola", "submit", FERRYMAN, "--json", *client)))[0]["derived"] == 27
        wait_for(lambda: len(json.loads(output_of(self.start("pergola", "status", "--json", *client)))["workers"])
                 == len(services) - 1, "every worker")
        if probe:
            output_of(self.start(*probe))
        output_of(self.start("pergola", "status", *client[:2]), status=3)
        for process in running:
            process.terminate()
            output_of(process)

    def close(self):
        for process in self.processes:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
                process.communicate()
        self.holder.communicate()


def output_of(process, status=0):
    output = process.communicate(timeout=120)[0]
    assert process.returncode == status, process.args
    return output


def moved(command, mounts):
    for inside, outside in mounts.items():
        command = [f"{outside}{word[len(inside):]}" if word.startswith(inside) else word for word in command]
    return command


@pytest.fixture
def site(pergola):
    if not shutil.which("unshare"):
        pytest.skip("needs unshare")
    made = Site(pergola)
    try:
        if made.holder.stdout.readline() != b"ready\n":
            pytest.skip("cannot make a network namespace here")
        yield made
    finally:
        made.close()


def entry_point():
    return json.loads(re.search(r"^ENTRYPOINT (.*)", (DEPLOY / "docker/Dockerfile").read_text(), re.MULTILINE)[1])


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd")
@pytest.mark.parametrize("role", ["coordinator", "worker"])
def test_systemd_accepts_the_unit(pergola, role):
    name = f"pergola-{role}.service"
    unit = pergola.write(name, (DEPLOY / "systemd" / name).read_text().replace("=pergola " + role, f"={BINARY} {role}"))
    done = subprocess.run(["systemd-analyze", "verify", "--man=no", unit], capture_output=True, encoding="utf-8")
    assert done.returncode == 0 and name not in done.stdout + done.stderr, done.stderr


def test_systemd_command_lines(site):
    def command(role):
        text = (DEPLOY / f"systemd/pergola-{role}.service").read_text().replace("\\\n", " ")
        variables = dict(re.findall(r"^Environment=(\w+)=(.*)", text, re.MULTILINE))
        keys = re.findall(r"^LoadCredential=(.*):/etc/pergola/keys/(.*)", text, re.MULTILINE)
        variables |= {"CREDENTIALS_DIRECTORY": site.mount(role, map(reversed, keys)),
                      "STATE_DIRECTORY": site.mount(f"{role}-state"), f"PERGOLA_{role.upper()}_OPTIONS": ""}
        return Template(re.search(r"^ExecStart=(.*)", text, re.MULTILINE)[1]).substitute(variables).split()

    site.check_cluster([command("coordinator"), command("worker")])


def test_compose_command_lines(site):
    compose = yaml.safe_load((DEPLOY / "docker/compose.yaml").read_text())

    def mounts(role):
        service = compose["services"][role]
        keys = [(Path(compose["secrets"][name]["file"]).relative_to("keys"), name) for name in service["secrets"]]
        volumes = [volume.split(":") for volume in service.get("volumes", [])]
        return {"/run/secrets": site.mount(role, keys)} | {path: site.mount(name) for name, path in volumes}

    coordinator, worker = compose["services"]["coordinator"], compose["services"]["worker"]
    assert (DEPLOY / "docker" / coordinator["build"]["context"] / coordinator["build"]["dockerfile"]).is_file()
    assert not {"container_name", "ports"} & worker.keys(), "these would stop --scale"
    at_coordinator = mounts("coordinator")
    site.check_cluster([moved(entry_point() + coordinator["command"], at_coordinator)]
                       + 3 * [moved(entry_point() + worker["command"], mounts("worker"))],
                       moved(coordinator["healthcheck"]["test"][1:], at_coordinator))


def test_kubernetes_command_lines(site):
    kustomization = yaml.safe_load((DEPLOY / "kubernetes/kustomization.yaml").read_text())
    [secret] = kustomization["secretGenerator"]
    objects = {document["kind"]: document for name in kustomization["resources"]
               for document in yaml.safe_load_all((DEPLOY / "kubernetes" / name).read_text())}

    def pod(kind):
        spec = objects[kind]["spec"]
        assert spec["selector"]["matchLabels"] == spec["template"]["metadata"]["labels"]
        volumes = {claim["metadata"]["name"]: [] for claim in spec.get("volumeClaimTemplates", [])}
        for volume in spec["template"]["spec"]["volumes"]:
            items = volume["secret"]["items"]
            assert volume["secret"]["secretName"] == secret["name"]
            assert {f"keys/{item['key']}" for item in items} <= set(secret["files"])
            volumes[volume["name"]] = [(item["key"], item["path"]) for item in items]
        [container] = spec["template"]["spec"]["containers"]
        mounts = {mount["mountPath"]: site.mount(kind + mount["name"], volumes[mount["name"]])
                  for mount in container["volumeMounts"]}
        return container, mounts

    (coordinator, at_coordinator), (worker, at_worker) = pod("StatefulSet"), pod("Deployment")
    service = objects["Service"]
    assert service["spec"]["selector"] == objects["StatefulSet"]["spec"]["template"]["metadata"]["labels"]
    assert f"tcp://{service['metadata']['name']}:{service['spec']['ports'][0]['port']}" in worker["args"]
    assert coordinator["ports"] == [{"name": service["spec"]["ports"][0]["targetPort"], "containerPort": 7470}]
    site.check_cluster([moved(entry_point() + coordinator["args"], at_coordinator)]
                       + 2 * [moved(entry_point() + worker["args"], at_worker)],
                       moved(coordinator["livenessProbe"]["exec"]["command"], at_coordinator))


def slurm_job(site, number, *arguments, workers=True, address="node1"):
    """srun is played by a script that runs its command once, here, or else only waits as if for nodes."""
    srun = site.directory / "bin/srun"
    srun.write_text('#!/usr/bin/env bash\nwhile [[ $1 == --* ]]; do shift; done\nexec '
                    + ('"$@"' if workers else "sleep 600"))
    scontrol = site.directory / "bin/scontrol"
    scontrol.write_text(f'#!/bin/sh\necho "NodeName=$3 Arch=x86_64\n   NodeAddr={address} NodeHostName=other"')
    for script in (srun, scontrol):
        script.chmod(0o755)
    return site.start(DEPLOY / "slurm/pergola.sbatch", *arguments, SLURM_JOB_ID=str(number), SLURMD_NODENAME="n-1",
                      SLURM_TMPDIR=str(site.mount(f"scratch{number}")))


def test_slurm_job_saves_its_store_and_cleans_up(site, pergola):
    assert json_lines(output_of(slurm_job(site, 1, FERRYMAN, "--json")))[0]["derived"] == 27
    assert "row-alone" in pergola("trace", "--store", "pergola-1/store").stdout
    assert not (site.directory / "pergola-1/keys").exists() and not any((site.directory / "scratch1").iterdir())
    output_of(slurm_job(site, 2, pergola.write("wrong.gta", "(expect {:graphs 2} (newgrape))")), status=1)


def stop_slurm_job(site, pergola, number, *arguments):
    job = slurm_job(site, 1, *arguments, workers=False)

    def submitted():
        stores = site.directory.glob("scratch1/*/store")
        return any("simple-graphs" in pergola("status", "--store", store, status=None).stdout for store in stores)

    wait_for(submitted, "the submission")
    job.send_signal(number)
    output_of(job, status=4)


def test_slurm_job_that_runs_out_of_time_is_resumed(site, pergola):
    stop_slurm_job(site, pergola, signal.SIGUSR1, WORKLOADS / "simple-graphs.gta", "-D", "n=6")
    [result] = json_lines(output_of(slurm_job(site, 2, "--resume", "pergola-1/store", "--json")))
    assert sum(result["steps"]) == 156


def test_slurm_job_that_is_requeued_goes_on(site, pergola):
    arguments = [WORKLOADS / "simple-graphs.gta", "-D", "n=6", "--timeout", 100, "--json"]
    stop_slurm_job(site, pergola, signal.SIGTERM, *arguments)
    [result] = json_lines(output_of(slurm_job(site, 1, *arguments, address="only-six")))
    assert sum(result["steps"]) == 156
    assert [run["state"] for run in pergola.json("status", "--store", "pergola-1/store")[0]["runs"]] == ["finished"]
    assert "\n#SBATCH --no-kill\n" in (DEPLOY / "slurm/pergola.sbatch").read_text()


@pytest.mark.parametrize("listen, host", [("[::1]", "only-six"), ("127.0.0.1", "localhost")])
def test_a_host_name_is_reached_at_its_ipv4_address_or_else_its_ipv6_one(site, listen, host):
    site.start("pergola", "coordinator", "--listen", f"tcp://{listen}:7470")
    cluster = ["--connect", f"tcp://{host}:7470", "--insecure"]
    site.start("pergola", "worker", *cluster)
    assert json_lines(output_of(site.start("pergola", "submit", FERRYMAN, "--json", *cluster)))[0]["derived"] == 27
