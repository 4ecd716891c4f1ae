"""Give the coating verdict. The burden of proof is on "dry", and no model takes part.

`zones` gathers a zone's `evidence`. `probes` and `spots` turn that into `readings`, each with its doubts.
`places` finds what is still open, `assessment` gives the status, and `advice` puts it into words.
"""
