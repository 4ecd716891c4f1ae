from tests.web.job import HEAD

# A house as its first form leaves it, with no logger and no gateway yet.
NO_SOURCES = "\n".join(line for line in HEAD.splitlines() if not line.startswith("sources"))
