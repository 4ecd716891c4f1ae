"""The wordings for taking in a site's files, pushed messages and weather."""

from slabwatch.messages.wording import Wording

_FILES = {
    "intake/pushed_job": Wording("The pushed messages", page="The readings that the sensors have sent"),
    "intake/reading_job": Wording("The new files are kept, but were not read"),
    "intake/refused": Wording("{file} was kept but not read: {refusal}"),
    "intake/refused_and_gone": Wording("{file} is gone, and its kept copy cannot be read: {refusal}"),
    "intake/disagrees": Wording(
        "{file} disagrees with {other_file} about {count} {count:reading|readings}, first {channel} "
        "at {time} ({value:g} against {other_value:g}). The later file is used; the table `disagreements` "
        "has both.",
        page="{file} disagrees with {other_file} about {count} {count:reading|readings}, first {channel} "
        "at {time} ({value:g} against {other_value:g}). The later file is used. If it is wrong, leave it "
        'out under "Files, clock and unit".',
    ),
    "intake/disagrees_with_itself": Wording(
        "{file} disagrees with its own earlier version about {count} {count:reading|readings}, first "
        "{channel} at {time} ({value:g} against {other_value:g}). The later file is used; the table "
        "`disagreements` has both.",
        page="{file} disagrees with its own earlier version about {count} {count:reading|readings}, first "
        "{channel} at {time} ({value:g} against {other_value:g}). The later file is used. If it is wrong, "
        'leave it out under "Files, clock and unit".',
    ),
    "intake/no_file": Wording(
        "No file matches sources.{source}.files ({patterns}) yet.",
        page='Logger "{source}" has no files yet. Send them under "Add logger files".',
    ),
    "intake/stray_file": Wording(
        "{file} has readings, but no source reads it.",
        page='{file} has readings, but belongs to no logger. Send it under "Add logger files".',
    ),
    "intake/read_again": Wording(
        "sources.{source} was read again, since slabwatch or the source's keys have changed. These files now "
        "read differently: {files}.",
        page='The files of logger "{source}" were read again, since slabwatch or the logger\'s settings have '
        "changed. These now read differently: {files}.",
    ),
    "intake/read_again_many": Wording(
        "sources.{source} was read again, since slabwatch or the source's keys have changed. These files now "
        "read differently: {files} and {count} more.",
        page='The files of logger "{source}" were read again, since slabwatch or the logger\'s settings have '
        "changed. These now read differently: {files} and {count} more.",
    ),
}

# Each follows the place of its point, as in 'Sensor "hall", RH: '.
_CHANNELS = {
    "channels/unnamed": Wording(
        "name its columns with temperature and rh. The source has: {columns}.",
        page="it is not clear which columns hold its readings. Ask whoever looks after slabwatch to choose "
        "among these: {columns}.",
    ),
    "channels/several": Wording(
        "the source has several such columns. Choose one of: {columns}.",
        page="its logger has several such columns. Ask whoever looks after slabwatch to choose one of these: "
        "{columns}.",
    ),
    "channels/missing": Wording(
        'there is no column "{column}". {cure}',
        page='its logger\'s files have no column "{column}". If it has a new name, tell whoever looks after '
        "slabwatch. {cure}",
    ),
    "channels/available": Wording("The files have: {columns}."),
    "channels/wrong_quantity": Wording(
        'the column "{column}" holds {held}, not {wanted}. Name another column, or set quantity."{name}" = '
        '"{wanted}" for its source.',
        page='the column "{column}" holds another kind of reading. Ask whoever looks after slabwatch to '
        "correct that.",
    ),
    "channels/mixed_units": Wording(
        "its files are in {units} and {last_unit}. Give each kind a source of its own.",
        page="its files are in different units: {units} and {last_unit}. Leave out those of one unit under "
        '"Files, clock and unit", or ask whoever looks after slabwatch.',
    ),
    "channels/take_turns": Wording(
        "its files take turns and differ, so they come from two sensors. Give each logger a source.",
        page="its files take turns and differ, so they come from two sensors. Leave out the other logger's "
        'files under "Files, clock and unit", and add them as a new logger.',
    ),
    "channels/side_by_side": Wording(
        "it fits several sensors that ran at the same time. Give each a point of its own, with one of: "
        "{columns}.",
        page="it fits several sensors that ran at the same time. Ask whoever looks after slabwatch to tell "
        "them apart: {columns}.",
    ),
    "channels/no_device": Wording(
        'there is no device "{device}". {cure}',
        page='its logger\'s files have no device "{device}". Ask whoever looks after slabwatch to check that '
        "name. {cure}",
    ),
    "channels/silent_device": Wording('nothing has come from the device "{device}". {cure}'),
    "channels/vanished": Wording(
        '{point} {quantity}: the exports go on after {time} without its column "{column}". If the column has '
        "a new name, give that a point too. Otherwise check the sensor.",
        page='Sensor "{point}": its logger\'s files go on after {time} without the column "{column}". Check '
        "the sensor. If the column has a new name, tell whoever looks after slabwatch.",
    ),
}

_LIVE = {
    "live/no_message": Wording(
        "sources.{source} has had no message yet.", page='Logger "{source}" has sent no readings yet.'
    ),
    "live/unknown_source": Wording(
        "The messages of sources.{source} are kept but not used, since site.toml lacks it.",
        page='The readings that "{source}" has sent are kept but not used, since the site has no such '
        "logger. Tell whoever looks after slabwatch.",
    ),
    "live/unnamed_devices": Wording(
        "No point names these devices, whose readings are kept: {devices}.",
        page='These sensors are new, and their readings are kept: {devices}. Say where they are under "New '
        'sensors".',
    ),
    "live/too_many_devices": Wording(
        "Left out all but the first {count} {count:device|devices}. Divide them between several sources.",
        page="Left out all but the first {count} {count:device|devices}. Ask whoever looks after "
        "slabwatch to divide them.",
    ),
    "live/undecoded": Wording(
        "No message has decoded readings. Give the devices a payload formatter.",
        page="No message has decoded readings. Ask whoever set up the sensors to give them a payload "
        "formatter.",
    ),
    "live/left_out": Wording('Left out messages of "{device}": {cause}'),
    "live/incomplete": Wording(
        "{count} {count:is|are} no JSON, or {count:lacks its|lack their} time or device.",
        page="{count} {count:is|are} damaged, or {count:lacks its|lack their} time or device.",
    ),
    "live/of_device": Wording('Device "{device}": {warning}'),
}

_WEATHER_FILES = {
    "weather/out_of_order": Wording("its hours are out of order. Fetch the file again."),
    "weather/several_years": Wording("Its months come from several years. All were placed in {year}."),
    "weather/no_dates": Wording("The format has no dates. Its rows were placed in {year}."),
    "weather/several_stations": Wording("it holds several stations. Fetch each to a file of its own."),
    "weather/unsafe_xml": Wording("XML with a document type or entities is not read. Fetch the data again."),
    "weather/damaged_xml": Wording("its XML is damaged ({cause}). Fetch it again."),
    "weather/other_xml": Wording("the only XML that is read is FMI's multipointcoverage."),
    "weather/fmi_error": Wording("FMI answered with an error: {reason}"),
    "weather/open_meteo_error": Wording("Open-Meteo answered with an error: {reason}"),
    "weather/several_replies": Wording(
        "it holds several of Open-Meteo's replies. Fetch each place to a file of its own."
    ),
    "weather/not_hourly": Wording(
        "it holds none of Open-Meteo's hourly data. Fetch it again with hourly values."
    ),
}

_WEATHER_SERVICES = {
    "weather/of_source": Wording("sources.{source}: {warning}", page='Weather "{source}": {warning}'),
    "weather/not_fetched": Wording("no new weather from {station}: {cause} The next run tries again."),
    "weather/endless_reply": Wording("its reply does not end"),
    "weather/empty_reply": Wording("its reply was empty"),
    "weather/unreachable": Wording("it cannot be reached ({cause})"),
    "weather/status": Wording("it answered with status {status}"),
    "weather/status_and_reason": Wording("it answered with status {status}: {reason}"),
    "weather/no_series": Wording(
        "{station} has no {series}. Check the station.",
        page="{station} lacks some of the readings that were asked for. Ask whoever looks after slabwatch to "
        "check the station.",
    ),
    "weather/hole": Wording(
        "{station} gave no {quantity} from {start} to {end}: {days:.1f} days are missing. Later runs ask "
        "again. If it stays so, try another station.",
        page="the readings of {station} have a gap from {start} to {end}: {days:.1f} days are missing. Later "
        "runs ask again. If it stays so, ask whoever looks after slabwatch to try another station.",
    ),
    "weather/holes": Wording(
        "{station} gave no {quantity} from {start} to {end}, and in {count} {count:earlier "
        "period|earlier periods}: {days:.1f} days are missing. Later runs ask again. If it stays so, try "
        "another station.",
        page="the readings of {station} have a gap from {start} to {end}, and in {count} {count:earlier "
        "period|earlier periods}: {days:.1f} days are missing. Later runs ask again. If it stays so, ask "
        "whoever looks after slabwatch to try another station.",
    ),
}

WORDINGS = {**_FILES, **_CHANNELS, **_LIVE, **_WEATHER_FILES, **_WEATHER_SERVICES}
