from brise.ui import setup_page, shell

shell.page(setup_page.show)
