"""English."""

TEXTS = {
    # Reasons. A key is a code, or a code and a variant.
    "too_wet": "{who} reads {rh:.1f} % at {depth} mm. With its uncertainty of {uncertainty} points that is "
    "over the limit of {limit} %. Keep the room warm and the air dry.",
    "too_wet/errs_low": "{who} reads {rh:.1f} %, over the limit of {limit} %, at a place that is drier than "
    "the one that decides. Keep the room warm and the air dry.",
    "wrong_depth/shallow": "{who} is {depth} mm deep and reads too dry, since the surface dries first. "
    "Measure at {wanted} mm.",
    "wrong_depth/deep": "{who} is {depth} mm deep, below the depth that decides. Measure at {wanted} mm.",
    "near_pipe": "{who} is {distance} mm from a heating pipe and reads too dry. Measure midway between two "
    "pipes.",
    "near_pipe/modelled": "{who} is {distance} mm from a heating pipe and reads too dry: by the model, about"
    " {effect:.1f} points under the slab midway. Measure midway between two pipes.",
    "near_pipe/unknown": "{who} may be beside a heating pipe, where the slab reads too dry. Give its "
    "pipe_distance_mm, or measure midway between two pipes.",
    "near_edge": "{who} is {distance} m from an outer wall, where the slab dries faster. Measure at least "
    "2 m in.",
    "temperature": "{who} is at {temperature:.1f} °C, and the floor will be used at {service} °C. Humidity "
    "in concrete moves with temperature. Bring the slab within 5 degrees of that, and let it settle for a "
    "week.",
    "temperature/unknown": "{who} has no temperature to go with it. Measure the slab's temperature too.",
    "unsettled": "{who} has changed temperature by {swing:.1f} degrees in the last week, which upsets the "
    "reading. Hold the temperature steady for a week.",
    "stale": "{who} has given nothing for {days:.0f} days. Download the logger, and check its battery.",
    "stale/spot": "{who} is {days:.0f} days old. Take a new one.",
    "stale/never": "{who} has no readings since the slab was cast. Check its file and its column.",
    "faulty_sensor": "{who} has given mostly faulty readings for three days ({flag}). Check that it is dry "
    "and sealed in its hole. After seeing to it, add a calibration or an exclusion with that date.",
    "too_new": "{who} has readings from fewer than three days. Let it settle in its hole.",
    "last_seen_wet": "{who} does not count, but read {rh:.1f} % within the last two weeks, too wet for the "
    "limit of {limit} %. Get a reading that counts at that place.",
    "no_reading": "No reading that counts has been taken at {wanted} mm, where the limit is {limit} %. Put a"
    " probe there, or take a borehole reading.",
    "unread_input": "{what} could not be read, and might show a wet place. Mend that and run again.",
    "not_cast": "The slab has not been cast yet.",
    "dry": "The wettest reading that counts is {rh:.1f} % at {depth} mm. With its uncertainty of "
    "{uncertainty} points it is within the limit of {limit} %.",
    "unconfirmed": "Loggers show the trend only. Before laying the floor, book a borehole or sample "
    "measurement now: {where}.",
    "unconfirmed/later": "Book a borehole or sample measurement for about {day}: {where}.",
    "coated": "The covering was laid on {day}.",
    # Warnings.
    "early_heating": "The heating came on {days:.0f} days after casting. Concrete should harden for three "
    "weeks first; look for cracks.",
    "fast_ramp": "The slab warmed by {rise:.1f} degrees in a day on {day}. Raise it by at most 5 a day.",
    "hot_surface": "The floor's surface reached about {temperature:.1f} °C on {day}, over the covering's "
    "{limit} °C. Turn the heating down.",
    "warm_after_coating": "The slab was at {temperature:.1f} °C on {day}, soon after a tight covering was "
    "laid. That drives moisture up to the glue. Keep it under 25 °C for the first two months.",
    "heating_not_dated": "The slab is warmer than the room, so its heating is taken to be on. Give "
    "heating.started.",
    "over_limit_coated": "{who} reads {rh:.1f} % under the covering, over its limit of {limit} %. Have the "
    "floor looked at.",
    "peak_over_limit": "Under the covering the model reaches {rh:.1f} % around {day} ({case}), and stays "
    "over the limit of {limit} % for {days} days. A drier slab or a more open covering lowers the peak.",
    "rewetted": "The slab got wetter around {day}, more than the room explains. Look for a leak or a spill.",
    "too_few_places": "ASTM F2170 asks for {wanted} test places on {area} m², and {found} count. Add more.",
    # Parts of those.
    "who/probe": 'Probe "{name}"',
    "who/borehole": "The borehole reading of {day}{place}",
    "who/sample": "The sample reading of {day}{place}",
    "what/column": 'The column of point "{name}"',
    "what/file": "Part of {name}",
    "what/zone": "This zone",
    "where/depth": "{depth} mm deep",
    "where/depths": "{deep} and {shallow} mm deep",
    "where/edge": "at least 2 m from the outer walls",
    "where/pipe": "midway between two pipes",
    "case/unheated": "unheated",
    "case/heated": "with the planned heating",
    "case/summer": "with the heating off in summer",
    # The answer.
    "status/ready": "Ready to coat",
    "status/unconfirmed": "Ready, once a spot reading confirms it",
    "status/not_ready": "Not ready: do not coat",
    "status/unknown": "Cannot tell: do not coat",
    "status/coated": "Coated",
    "forecast/probes": "Expected ready around",
    "forecast/near_pipe": "By the pipe model, ready midway around",
    "forecast/spot_readings": "From spot readings alone, ready around",
    "forecast/planning": "Planning estimate, from no measurement: ready around",
    "forecast/range": "Most likely between {p10} and {p90}, if the room stays at {room}.",
    "forecast/open": "Hardly before {p10}, and perhaps years later, if the room stays at {room}.",
    "forecast/never": "At {room} the slab will never get dry enough. The air must be drier or the slab "
    "warmer.",
    "forecast/years": "At {room} the slab needs over three years. The air must be drier or the slab warmer.",
    "forecast/room": "{temperature:.0f} °C and {rh:.0f} % RH",
    "assumed": "Not measured, so assumed: {what}.",
    "assumed/room": "a room at {temperature} °C and {rh} %",
    "assumed/rh": "room air at {rh} %",
    "assumed/both": "the same air under the slab",
    "assumed/ground": "ground at {temperature} °C",
    "assumed/tight": "a tight underside",
    "change/temperature": "room at {value:.3g} °C",
    "change/rh": "air at {value:.3g} % RH",
    "change/heating_from": "floor heating from {value}",
    "change/covering": "{value} as the covering",
    "days_sooner": "{days} days sooner",
    # The page and the record.
    "simulated": "Simulated data",
    "as_of": "As of {time}",
    "outdated": "This page is over three days old. Do not coat by it: run slabwatch again.",
    "do_now": "What to do now",
    "why": "More on the readings",
    "warning": "Warning",
    "curve": "Drying curve",
    "curve/limit": "Limit {rh} %",
    "curve/target": "Reading must reach {rh} %",
    "curve/fan": "Forecast, 80 % range",
    "curve/spot": "Spot reading",
    "rh": "RH, %",
    "sooner": "What would make it sooner",
    "after": "Under the covering, by the model",
    "after/within": "Laid on {coated}, {case}: at most {rh:.1f} % around {day}, within the limit of "
    "{limit} %.",
    "after/over": "Laid on {coated}, {case}: at most {rh:.1f} % around {day}, and {days} days over the limit"
    " of {limit} %.",
    "at_least": "at least {days}",
    "no_slab": "No zone here has a concrete slab, so there is no verdict.",
    "research": "All measurements and models",
    "all_sites": "All sites",
    "tools": "Add data, or try a what-if",
    "record": "Moisture measurement record",
    "record/confirmed": "A spot reading has confirmed the verdict.",
    "record/unconfirmed": "No spot reading has confirmed that the slab is ready.",
    "record/when": "Take one once the probes show it ready: {where}.",
    "record/slab": "Slab and conditions",
    "record/layers": "Layers from the top: {layers}.",
    "record/cast": "Cast on {day}.",
    "record/heating": "Floor heating from {day}.",
    "record/room": "Room in the last two weeks: {room}.",
    "record/places": "Test places that count: {found}. ASTM F2170 asks for {wanted}.",
    "record/readings": "Probes and spot readings",
    "record/columns": "Reading|Depth, mm|From wall, m|From pipe, mm|RH, %|Uncertainty|°C|Counts",
    "yes": "yes",
    "no": "no",
    "record/calibrations": "Calibrations: reading -> reference",
    "record/none": "None.",
    "record/more": "And {count} more, listed in the full report.",
    "record/rules": "Rules applied",
    "record/limit": "at most {rh} % at {depth} mm",
    "record/rule": "Limits, uncertainty included: {limits}. A probe's figure is the highest of its last "
    "three daily means, and the wettest place decides. A reading counts if it is at most 5 mm above or 10 mm"
    " under that depth, away from heated pipes and outer walls, within 5 K of {service} °C, settled to 3 K "
    "over a week, sound, and at most 3 days old (14 for a spot reading). A model never makes a slab ready.",
    "record/files": "Input files, with SHA-256",
    "record/sign": "Place and date|Name|Signature",
}
