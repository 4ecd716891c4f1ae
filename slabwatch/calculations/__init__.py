"""Each of the sources' calculations is a plain function, which `slabwatch calc` offers with its arguments.

Lengths carry their unit in their name. Conductivities are W/(m K), resistances m² K/W, U-values
W/(m² K), ψ and couplings W/(m K), heat capacities J/(m³ K) and temperatures °C.
"""
