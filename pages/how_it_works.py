from brise.ui import shell
from brise.ui.learn import how_it_works

shell.page(how_it_works.show)
