# For a Prefect work pool; `denguecast serve` needs none of this. Install denguecast on the worker, then:
#   prefect work-pool create denguecast --type process
#   DENGUECAST_WORKDIR=/srv/denguecast prefect deploy --all
#   prefect worker start --pool denguecast
name: denguecast

pull:
  - prefect.deployments.steps.set_working_directory:
      directory: "{{ $DENGUECAST_WORKDIR }}"

deployments:
  - name: weekly
    entrypoint: flows.weekly.weekly_run
    concurrency_limit: 1
    parameters:
      workdir: "{{ $DENGUECAST_WORKDIR }}"
    schedules:
      - cron: "0 6 * * 1"
        timezone: Asia/Jakarta
    work_pool:
      name: denguecast
      job_variables:
        env:
          DO_NOT_TRACK: "1"
