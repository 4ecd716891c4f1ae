"""Keep a folder of sites going while a server is up: its runs, its brokers and its health."""
