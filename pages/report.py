from brise.ui import report_page, shell

shell.page(report_page.show)
