"""A place's figures and its scenarios."""

from geoproj.i18n import _

WORDS = {
    "whichTown": _("Choose your town"),
    "searchOrClick": _("Type its name, or click the map."),
    "searchOnly": _("Type its name or code."),
    "coast": _(
        "IPSS gives the 13 municipalities of Fukushima's coast, such as Iwaki, only as one "
        "region. For one of them, choose our best estimate."
    ),
    "showAll": _("All regions together", context="workbench"),
    "showWholeTown": _("All districts together"),
    "everywhere": _("All regions", context="workbench"),
    "someRegions": _("{count} regions", "{0}", context="workbench"),
    "asOf": _("as of {day}", "{0}"),
    "unofficial": _("Not official"),
    "synthetic": _("Synthetic data", context="workbench"),
    "damagedAddress": _(
        "The scenarios in this address are damaged, perhaps cut short. Ask for their file."
    ),
    "warningCount": _("Warnings ({count})", "{0}"),
    "toDownloads": _("Make the downloads →"),
    "baseline": _("Baseline", context="workbench"),
    "baselineOf": _("Baseline: {method}", "{0}"),
    "official": _("IPSS", context="workbench"),
    "officialYears": _("Published for {first}–{last}", "{0}", "{1}"),
    "noOfficialHere": _("Not published for this area"),
    "people": _("{count}", "{0}", context="workbench"),
    "baseYear": _("{year} (base year)", "{0}"),
    "inYear": _("{year}: {what}", "{0}", "{1}", context="workbench"),
    "aged": _("Aged 65+: {share}%", "{0}"),
    "agedIn": _("65+ in {year} (%)", "{0}"),
    "range": _("{level}%: {lower}–{upper}", "{0}", "{1}", "{2}"),
    "interval": _("{level}% interval", "{0}"),
    "noInterval": _("There is no interval for this sum of regions."),
    "againstBaseline": _("{gain} against the baseline", "{0}"),
    "changeSomething": _("Change an assumption"),
    "notComputed": _("Could not be computed"),
    "trend": _("Total population"),
    "counted": _("Counted"),
    "registered": _("Counted in the register"),
    "held": _("From {year} on, the last period's rates are held.", "{0}"),
    "heldOfficial": _(
        "Up to {year} the baseline is IPSS's own. Later years are ours, with its last rates held, "
        "and are not official.",
        "{0}",
    ),
    "yearShown": _("Year shown", context="workbench"),
    "pyramidOf": _("Pyramid, {year} ({run})", "{0}", "{1}"),
    "outline": _("Outline: {what}", "{0}", context="workbench"),
    "agesOf": _("Three age groups ({run})", "{0}"),
    "young": _("0–14", context="workbench"),
    "working_age": _("15–64", context="workbench"),
    "old": _("65+", context="workbench"),
    "dashedBaseline": _("The thin dashed lines are the baseline."),
    "compared": _("Scenarios side by side: total population"),
    "ownMoves": _("Net migration follows the curve"),
    "indicator": _("Indicator on the map"),
    "titleOfRun": _("{title} ({run})", "{0}", "{1}", context="workbench"),
    "noValue": _("No value"),
    "noMapColours": _("The map could not be coloured."),
    "clickSite": _("Click where the housing is built."),
    "scenarios": _("Scenarios", context="workbench: scenarios"),
    "scenarioNumber": _("Scenario {number}", "{0}"),
    "scenarioName": _("Name", context="workbench"),
    "nameTaken": _("Another scenario has that name."),
    "addScenario": _("+ Add", context="workbench"),
    "copy": _("Copy", context="workbench"),
    "madeFor": _("This scenario is for {place}. The figures show what it does here.", "{0}"),
    "goTo": _("Go to {place}", "{0}", context="workbench"),
    "applyTo": _("Make it for {place}", "{0}"),
    "formatOne": _(
        "This is from a file of format 1. Once you change it, it is computed as format 2, and its "
        "figures may shift."
    ),
    "dragThem": _("Drag a circle up or down, or type a value below it."),
    "history": _("Past (estimated)"),
    "fertility": _("Total fertility rate"),
    "fertilityAbout": _(
        "The last rate that you set stays from then on. Rates are converted from children per "
        "woman, so they differ from vital statistics."
    ),
    "migration": _("Net migration (people a year)"),
    "migrationAbout": _(
        "The difference from the baseline is made up of men and women aged 20–39, equally in each "
        "region. Settlers and housing come on top."
    ),
    "addYear": _("Another year…", context="workbench"),
    "clearCurve": _("Back to the baseline"),
    "chooseOneToAdd": _("Choose one region to change its migration, add settlers or set a target."),
    "assumptions": _("Kinds of assumption"),
    "curves": _("Curves", context="workbench"),
    "settlers": _("Settlers", context="workbench"),
    "settlersAbout": _(
        "Households or people who move in each year, beyond the baseline. A negative number leaves."
    ),
    "eachRegion": _(
        "Each of the {count} regions gets this many. For one district, choose it first.", "{0}"
    ),
    "addHouseholds": _("+ Households", context="workbench"),
    "addPeople": _("+ People by age", context="workbench"),
    "household": _("Kind of household"),
    "householdsAYear": _("Households a year"),
    "peopleAYear": _("People a year", context="workbench"),
    "age": _("Age"),
    "sex": _("Sex"),
    "firstYear": _("From (optional)", context="workbench"),
    "lastYear": _("Until (optional)"),
    "housing": _("Housing"),
    "housingAbout": _(
        "Its residents move in, have children and grow older there. Negative dwellings are pulled "
        "down."
    ),
    "placeOnMap": _("Place it on the map"),
    "addFromList": _("Or from a list", context="workbench"),
    "addHousing": _("+ Housing", context="workbench"),
    "site": _("Where", context="workbench"),
    "housingKind": _("Kind of housing"),
    "dwellings": _("Dwellings"),
    "movingIn": _("Moving in from", context="workbench"),
    "movedIn": _("Full by (optional)"),
    "likelihood": _("Likelihood (%)", context="workbench"),
    "fromDistricts": _("From other districts (%)"),
    "fromNearby": _("From nearby regions (%)"),
    "housingName": _("Name (optional)", context="workbench"),
    "target": _("Target", context="workbench"),
    "targetAbout": _(
        "It finds what the target takes. Any settlers or fertility that you have set are scaled "
        "to fit."
    ),
    "scaledToTarget": _(
        "The target scales the numbers here, so they are not used as typed. To use them as they "
        "are, empty the target."
    ),
    "targetYear": _("Year", context="workbench: target year"),
    "targetPeople": _("Population", context="workbench"),
    "targetVary": _("What to find", context="workbench"),
    "varyMovers": _("How many must move in"),
    "varyFertility": _("How high fertility must be"),
    "otherSettings": _("Other", context="workbench"),
    "changesFrom": _("First year of any change"),
    "zeroBy": _("Moves in balance by (year)"),
    "scale": _("Factor on net migration"),
    "lifeShift": _("Longer life (years)"),
    "saveScenarios": _("Save scenarios", context="workbench"),
    "openScenarios": _("Open a file", context="workbench"),
    "openNamed": _("Open {name}", "{0}", context="workbench"),
    "nothingToSave": _("No scenario changes anything yet."),
    "addressKeeps": _(
        "This page's address holds your scenarios too, so a bookmark keeps them. Back undoes a "
        "change."
    ),
}
