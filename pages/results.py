from brise.ui import results_page, shell

shell.page(results_page.show)
