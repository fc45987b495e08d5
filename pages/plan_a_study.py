from brise.ui import shell
from brise.ui.learn import planning

shell.page(planning.show)
