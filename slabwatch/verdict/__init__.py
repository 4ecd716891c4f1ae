"""Give the coating verdict. The burden of proof is on "dry", and no model takes part.

`gathering` collects a zone's `evidence`. `probes` and `spots` turn that into `readings`, each with its
doubts. `places` finds what is still open, and `recall` adds what only the store's `memory` still shows.
`assessment` gives the status, `advice` puts it into words, and `currency` tells whether it still holds.
"""
