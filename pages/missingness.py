from brise.ui import missingness_page, shell

shell.page(missingness_page.show)
