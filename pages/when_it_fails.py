from brise.ui import shell
from brise.ui.learn import experiments

shell.page(experiments.when_it_fails)
