from alignview.cli import main

main()
