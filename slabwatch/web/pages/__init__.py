"""The served pages, a few to a module. A `show_` function answers a GET, and the next takes its form."""
