from brise.cli import main

raise SystemExit(main())
