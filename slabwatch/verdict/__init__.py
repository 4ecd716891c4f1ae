"""Give the coating verdict. The burden of proof is on "dry", and no model takes part.

`gathering` collects a zone's evidence. In `rules/`, `probes` and `boreholes` turn that into readings, each
with its doubts. `places` finds what is still open, `recall` adds what only the store still shows, and
`assessment` gives the status. `advice` puts it into words, `releases` extends it to undrilled zones, and
`freshness` tells whether it still holds.
"""
