"""The names of the parts of a site's pages. One stands before an error that cost the pages that part."""

from slabwatch.messages.wording import Wording

WORDINGS = {
    "report_part/page": Wording("The page {file}"),
    "report_part/other_run": Wording("The last run did not finish, so its page cannot be shown."),
    "report_part/old_record": Wording("The last measurement record"),
    "report_part/record": Wording("The measurement record of {zone}"),
    "report_part/first_screen": Wording("The report's first screen"),
    "report_part/dated_copy": Wording("The dated copy"),
    "report_part/figure": Wording('The figure "{title}"'),
    "report_part/drying_figures": Wording("The figures of drying"),
    "report_part/flux_figures": Wording("The figures of fluxes"),
    "report_part/surroundings_figures": Wording("The figures of the surroundings"),
    "report_part/sensor_figures": Wording("The figures of the sensors"),
    "report_part/section_figures": Wording("The figures of the sections"),
    "report_part/line_figures": Wording("The figures of the lines"),
    "report_part/quality_figures": Wording("The figures of gaps and flags"),
}
