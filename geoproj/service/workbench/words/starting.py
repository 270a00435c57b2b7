"""The frame, and the steps up to a projection."""

from geoproj.i18n import _

WORDS = {
    "appName": _("geoproj workbench"),
    "needsScript": _("Loading. This page needs JavaScript, and a browser of 2023 or later."),
    "steps": _("Steps", context="workbench"),
    "stepData": _("Data", context="workbench"),
    "stepMethod": _("Method", context="workbench"),
    "stepExplore": _("Scenarios", context="workbench"),
    "stepDownloads": _("Downloads", context="workbench"),
    "more": _("More", context="workbench"),
    "tools": _("All tools", context="workbench"),
    "jobs": _("Jobs", context="workbench"),
    "loading": _("Loading the result…"),
    "working": _("Working…", context="workbench"),
    "cancel": _("Cancel", context="workbench"),
    "cancelled": _("It was cancelled or deleted."),
    "awaitingServer": _("The server does not answer. The job goes on once it is started again."),
    "noAnswer": _(
        "The server does not answer. Check that geoproj is still running, and try again."
    ),
    "pageFault": _("This page met a fault, or its address is damaged."),
    "cannotShow": _("This cannot be shown"),
    "tryAgain": _("Try again", context="workbench"),
    "startAgain": _("Choose the data again"),
    "warning": _("Warning"),
    "details": _("Details", context="workbench"),
    "notes": _("Notes on the calculation ({count})", "{0}"),
    "remove": _("Delete", context="workbench"),
    "removeNamed": _("Remove {name}", "{0}", context="workbench"),
    "dated": _("{year}", "{0}", context="a year"),
    "automatic": _("Automatic", context="workbench"),
    "wholeBetween": _("Not applied. Type a whole number from {low} to {high}.", "{0}", "{1}"),
    "numberBetween": _("Not applied. Type a number from {low} to {high}.", "{0}", "{1}"),
    "notNumber": _("“{text}” is not a number.", "{0}"),
    "tokenTitle": _("Enter the token", context="workbench"),
    "tokenLead": _("This server needs its token. Ask whoever runs it."),
    "tokenWrong": _("That token is not this server's."),
    "token": _("Token"),
    "tokenUse": _("Go on", context="workbench"),
    "tokenKept": _("It is kept until you close this tab, and is never part of the address."),
    "dataTitle": _("Which data will you start from?"),
    "dataLead": _(
        "Choose the data and a method, try scenarios, and take away the tables for your plan."
    ),
    "japanTitle": _("Public data for all Japan"),
    "japanAbout": _(
        "Censuses and IPSS's projection for every municipality. Start here for a population vision."
    ),
    "useJapan": _("Use this data", context="workbench"),
    "fetch": _("Fetch the data", context="workbench"),
    "fetchAgain": _("Fetch again", context="workbench"),
    "fetchSize": _("The first time only. It downloads about 80 MB, which takes a few minutes."),
    "noJapan": _("This server does not have it. Ask whoever runs it to add it."),
    "fetchedPartly": _("Some files could not be fetched, so some methods may be missing."),
    "fetchFailed": _(
        "The data could not be fetched. Check the connection. The details say how to bring the "
        "files in by hand."
    ),
    "ownTitle": _("Your own files", context="workbench"),
    "ownAbout": _(
        "The resident register or censuses, in Excel or CSV as they are. Start here for yearly "
        "figures by district."
    ),
    "chooseFiles": _("Choose files", context="workbench"),
    "checkGiven": _("Check these files"),
    "resultsTitle": _("Finished projections"),
    "resultsAbout": _("Open one, and go straight to its scenarios."),
    "demoTitle": _("Try the demo", context="workbench"),
    "demoAbout": _("Synthetic places, to learn your way around. Nothing needs preparing."),
    "demoTowns": _("A prefecture's towns"),
    "demoDistricts": _("A town's districts"),
    "staysHere": _("Everything is computed on this computer. Your files are sent nowhere."),
    "goesToServer": _(
        "Your files are sent to this server. Whoever may use it can see the results."
    ),
    "filesTitle": _("Read your files", context="workbench"),
    "filesLead": _("You see what was understood before anything is projected."),
    "tablesTitle": _("Tables of population"),
    "tablesAbout": _(
        "People by sex and age, for at least two years. Excel or CSV, in one file or several. "
        "Titles and subtotals may stay."
    ),
    "shapesTitle": _("Boundaries (optional)"),
    "shapesAbout": _("For maps. GeoJSON, a GeoPackage, or a shapefile's parts in one zip."),
    "addFiles": _("Add files", context="workbench"),
    "chooseFile": _("Choose a file", context="workbench"),
    "orOnServer": _("Or choose from the list"),
    "tooLarge": _("This server takes files of up to {megabytes} MB.", "{0}"),
    "unreadable": _("It cannot be read. If you have changed it, choose it again."),
    "noFiles": _("Add a table of population first."),
    "read": _("Read the files", context="workbench"),
    "correct": _("If it is not read rightly: say how to read it"),
    "columnsTitle": _("Headings of columns"),
    "columnsAbout": _(
        "For any column that is not recognised, type its heading as it is in the file."
    ),
    "roleCode": _("Region's code", context="workbench"),
    "roleName": _("Region's name", context="workbench"),
    "roleYear": _("Year", context="workbench"),
    "roleSex": _("Sex", context="workbench"),
    "roleAge": _("Age", context="workbench"),
    "roleValue": _("People", context="workbench"),
    "bothSexes": _("Men and women", context="workbench"),
    "everySex": _("Choose the sex for every file, or for none."),
    "understood": _("What was understood"),
    "understoodAbout": _(
        "Check these totals against your own. If they differ, say above how to read the files, "
        "and read them again."
    ),
    "factRegions": _("Regions", context="workbench"),
    "factYears": _("Years", context="workbench"),
    "factAges": _("Ages"),
    "factShapes": _("Boundaries", context="workbench"),
    "yearsFromTo": _("{first} to {last} ({count} counts)", "{0}", "{1}", "{2}"),
    "singleAges": _("Single ages, to {age}+", "{0}"),
    "groupedAges": _("Age groups, to {age}+", "{0}"),
    "shapesMatched": _("Every region has its shape"),
    "noShapes": _("None, so there is no map"),
    "region": _("Region"),
    "total": _("Total", context="workbench"),
    "firstRegions": _("Only the first {count} regions are listed.", "{0}"),
    "howRead": _("How it was read ({count})", "{0}"),
    "goOn": _("These are right: go on"),
    "methodTitle": _("Which projection do you need?"),
    "methodLead": _(
        "It becomes the baseline for your scenarios. You can come back and choose another."
    ),
    "useMethod": _("Use this", context="workbench"),
    "japanWhole": _(
        "All Japan is computed together, since towns gain and lose people from each other. You "
        "choose your town next."
    ),
    "otherMethods": _("Other methods and settings:"),
    "runningTitle": _("Preparing the projection"),
    "runningLead": _(
        "All Japan may take a minute. It goes on if you close this page, and is then found under "
        "Jobs."
    ),
    "noResult": _("There is no result"),
    "resultGone": _(
        "The result has expired, or is on another computer. Run it again: your scenarios are kept."
    ),
    "backToMethods": _("Back to the methods"),
}
