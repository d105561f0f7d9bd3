"""What a person or a scheduler starts: the Prefect flows and the command line."""

import tasks  # noqa: F401  It turns Prefect's analytics off before Prefect is imported.
