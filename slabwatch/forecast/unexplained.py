"""Tell whether a zone's own reading contradicts its fit, so that no date may rest on that fit.

The fit gives an odd reading less weight, so that one hole does not move a building. The zone of that hole
then gets nearly its neighbours' curve, which is no ground for calling it dry.
"""

from slabwatch.forecast.scenarios import Scenarios

# A reading that is so many points over the model has been wetted, and the model has not followed it.
# Ours: twice the rise that makes a wetting.
UNFOLLOWED_RH = 4.0


def has_unexplained_spot(scenarios: Scenarios) -> bool:
    """Tell whether a wet place's latest reading is far over the best fit, with that place's lasting error."""
    open_spots_rh = scenarios.slab.open_spots_rh
    if not open_spots_rh:
        return False
    ensemble = scenarios.ensembles[0]  # the first place has the spot readings
    history = ensemble.history
    if not history.tracks:
        return False
    misfits_rh = history.misfits(history.at_tracks(ensemble.best.values))
    for track, track_misfits_rh in zip(history.tracks, misfits_rh, strict=True):
        if not track.is_spot:
            continue
        allowed_rh = max(UNFOLLOWED_RH, track.uncertainty_rh)
        for row, rh, misfit_rh in zip(track.rows, track.rh, track_misfits_rh, strict=True):
            is_latest = row == track.rows[-1]
            over_fit_rh = -misfit_rh - ensemble.best.offsets_rh[track.name]
            if is_latest and rh in open_spots_rh and over_fit_rh > allowed_rh:
                return True
    return False
