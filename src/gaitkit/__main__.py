from gaitkit.cli import main

main()
