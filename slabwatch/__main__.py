from slabwatch.cli.main import main

raise SystemExit(main())
