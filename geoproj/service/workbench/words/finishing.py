"""The downloads, the tools and the jobs."""

from geoproj.i18n import _

WORDS = {
    "downloadsTitle": _("Downloads", context="workbench"),
    "downloadsOf": _("Downloads for {place}", "{0}"),
    "downloadsLead": _("Each file is saved to your downloads folder, and stays under Jobs."),
    "choosePlaceFirst": _("They are made for one town, or for all regions together."),
    "credit": _("Source of the data"),
    "creditAbout": _(
        "It is printed on the files. For example: the resident register of your town."
    ),
    "whichRun": _("Make them from", context="workbench"),
    "whichRunForRest": _("Make the files below from"),
    "make": _("Download ({suffix})", "{0}"),
    "adjust": _("Settings…", context="workbench"),
    "saved": _("Downloaded: {name}", "{0}"),
    "vision": _("Population vision"),
    "visionAbout": _(
        "The past, pattern 1, simulations 1 and 2 and all your scenarios for this place, with "
        "tables and charts in Excel."
    ),
    "notInVision": _(
        "The vision leaves out the scenarios that are for other places: {scenarios}. To include "
        "one, go back to its tab and apply it to this place.",
        "{0}",
    ),
    "noVision": _(
        "A population vision runs in five-year steps. Choose the public data for it, or the "
        "five-year method for your files."
    ),
    "noYearlyPlans": _(
        "Plans for children and schools need every year and single age. Make them from your "
        "town's resident register, under Data."
    ),
    "planChildren": _("Plan for children"),
    "planChildrenAbout": _(
        "Children by age, and the need for day care. Type last year's users into the workbook."
    ),
    "planSchools": _("Pupils and classes", context="workbench"),
    "planSchoolsAbout": _(
        "Pupils and classes by grade. Type last year's pupils into the workbook."
    ),
    "planCare": _("Plan for long-term care"),
    "planCareAbout": _(
        "The insured and the certified. Type last year's certified people into the workbook."
    ),
    "zones": _("School zones or other zones (optional)"),
    "zonesAbout": _(
        "An Excel table of each district's code and zone, or the zones' polygons. The plans are "
        "then made by zone, for the whole town. Without it each district counts as a zone."
    ),
    "byZone": _("By zone", context="workbench"),
    "zoneTables": _("People in each zone", context="workbench"),
    "zoneTablesAbout": _("Each zone's people by year and age, in Excel."),
    "tables": _("Tables of the projection"),
    "tablesDownloadAbout": _("People by year, sex and age, and the main indicators, in Excel."),
    "mapPicture": _("Map"),
    "mapPictureAbout": _(
        "A picture of the indicator and year that you were looking at, to paste into a document."
    ),
    "report": _("Report"),
    "reportAbout": _(
        "One file of maps and charts for every region. It opens in a browser, with no internet."
    ),
    "projection": _("Projection"),
    "geopackage": _("Data for GIS", context="workbench"),
    "geopackageAbout": _("The whole result as a GeoPackage, to open in QGIS."),
    "scenariosAbout": _("Your assumptions, to open here again or to give to the command line."),
    "toolsLead": _("Every job that geoproj can do, with all its settings."),
    "allTools": _("← All tools", context="workbench"),
    "fillExample": _("Fill in an example with synthetic data"),
    "neededInputs": _("Needed", context="workbench"),
    "optionalInputs": _("Optional", context="workbench"),
    "advanced": _("Advanced settings"),
    "outputs": _("Files to make", context="workbench"),
    "formatOf": _("{output}: format", "{0}"),
    "asExcel": _("Excel (.xlsx)", context="workbench"),
    "asGeoPackage": _("GeoPackage (.gpkg), for QGIS and other tools"),
    "asCsv": _("CSV (.csv) in UTF-8, for programs"),
    "notWanted": _("Not wanted", context="workbench"),
    "required": _("“{title}” is needed.", "{0}"),
    "run": _("Run", context="workbench"),
    "jobsLead": _("Jobs and their files are kept on the server, also when it is started again."),
    "noJobs": _("Nothing has been run yet."),
    "olderJobs": _("Show older jobs", context="workbench"),
    "waiting": _("Waiting", context="workbench"),
    "running": _("Running", context="workbench"),
    "done": _("Finished", context="workbench"),
    "failed": _("Failed", context="workbench"),
    "open": _("Open", context="workbench"),
    "saveFile": _("{title} ({suffix})", "{0}", "{1}"),
    "reallyDelete": _("Delete its files too?"),
    "deleteIt": _("Yes, delete", context="workbench"),
    "keepIt": _("Keep it", context="workbench"),
}
