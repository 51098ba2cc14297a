from pyawmp.cli import main

main()
